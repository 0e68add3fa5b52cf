import { Inject, Injectable } from '@nestjs/common';
import type { AuthError, Translate } from '../../base/errors/auth.error';
import { type Catalog, ENGLISH, type MessageParams, bundledCatalog, fill } from '../../base/errors/catalog';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { BUNDLED_LANGUAGES, canonicalTag, nearestLanguage } from '../../base/package/language-tag';
import { acceptedLanguages } from './accept-language';
import { RIGHT_TO_LEFT_SCRIPTS } from './phrase';

const LONGEST_HEADER = 256;
const REMEMBERED_HEADERS = 500;

/** All text that users see. Wherever it takes a language, a tag or a whole Accept-Language header will do. */
@Injectable()
export class MessageService {
  /** The tags of the bundled languages and of those the host added. */
  readonly languages: readonly string[];
  private readonly siteLanguage: string;
  private readonly overrides = new Map<string, Catalog>();
  private readonly catalogs = new Map<string, Catalog>();
  private readonly matches = new Map<string, string | undefined>();

  /** @internal */
  constructor(@Inject(AUTH_CONFIG) private readonly config: AuthConfig) {
    for (const [name, messages] of Object.entries(config.messages)) {
      const given = canonicalTag(name) ?? name;
      // A bare `de` means the German that we have, not a second one beside it.
      const tag = given.includes('-') ? given : (nearestLanguage(given, BUNDLED_LANGUAGES) ?? given);
      this.overrides.set(tag, new Map([...(this.overrides.get(tag) ?? []), ...Object.entries(messages)]));
    }
    this.languages = [...new Set([...BUNDLED_LANGUAGES, ...this.overrides.keys()])];
    this.siteLanguage = this.match(config.site.language) ?? ENGLISH;
  }

  /** The best of our languages for what is wanted, or `undefined` if none will do. */
  match(wanted: string | null | undefined): string | undefined {
    if (typeof wanted !== 'string') return undefined;
    const header = wanted.slice(0, LONGEST_HEADER);
    if (!this.matches.has(header)) {
      if (this.matches.size >= REMEMBERED_HEADERS) this.matches.clear();
      const served = acceptedLanguages(header).map((tag) => nearestLanguage(tag, this.languages));
      this.matches.set(header, served.find(Boolean));
    }
    return this.matches.get(header);
  }

  /** As `match`, falling back to `site.language`. */
  resolve(wanted?: string | null): string {
    return this.match(wanted) ?? this.siteLanguage;
  }

  /** A message with its `{placeholders}` filled, as plain text. An unknown code is answered as it is. */
  text(code: string, language?: string | null, params?: MessageParams): string {
    return this.translator(language)(code, params) ?? code;
  }

  /** The same error, with its messages in a language. */
  localize(error: AuthError, language?: string | null): AuthError {
    return error.translated(this.translator(language));
  }

  direction(language?: string | null): 'ltr' | 'rtl' {
    const { script = '' } = new Intl.Locale(this.resolve(language)).maximize();
    return RIGHT_TO_LEFT_SCRIPTS.includes(script) ? 'rtl' : 'ltr';
  }

  /** A date and time as the language writes it, in `site.timezone`. */
  formatTime(time: Date, language?: string | null): string {
    return time.toLocaleString(this.resolve(language), {
      timeZone: this.config.site.timezone,
      timeZoneName: 'short',
      year: 'numeric',
      month: 'long',
      day: 'numeric',
      hour: '2-digit',
      minute: '2-digit',
    });
  }

  /** @internal */
  translator(language?: string | null): Translate {
    const tag = this.resolve(language);
    return (code, params) => {
      const template =
        this.catalog(tag).get(code) ?? this.catalog(this.siteLanguage).get(code) ?? this.catalog(ENGLISH).get(code);
      return template && fill(template, params);
    };
  }

  /** A language that the host added, such as `de-CH`, starts from the bundled one nearest to it. */
  private catalog(tag: string): Catalog {
    let catalog = this.catalogs.get(tag);
    if (!catalog) {
      const base = nearestLanguage(tag, BUNDLED_LANGUAGES);
      const layers = [base && bundledCatalog(base), base && this.overrides.get(base), this.overrides.get(tag)];
      catalog = new Map(layers.flatMap((layer) => (layer ? [...layer] : [])));
      this.catalogs.set(tag, catalog);
    }
    return catalog;
  }
}
