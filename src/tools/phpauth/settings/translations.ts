import { ENGLISH, bundledCatalog } from '../../../base/errors/catalog';
import { html } from '../../../base/html/html';
import type { MailContext, MailTemplate } from '../../../base/options/mail.options';
import { isRecord } from '../../../base/options/rules';
import { BUNDLED_LANGUAGES, nearestLanguage } from '../../../base/package/language-tag';
import { loadLazily } from '../../../base/package/package-files';
import { type Dictionary, languageNamed } from './dictionaries';
import { quoted } from './settings';
import type { Underlay } from './underlay';

/** The messages that take a value: our code, and our name for that value. */
const WITH_VALUE: ReadonlyMap<string, [code: string, placeholder: string]> = new Map([
  ['email_short', ['email_short', '{min}']],
  ['email_long', ['email_long', '{max}']],
  ['password_short', ['password_short', '{min}']],
  ['password_long', ['password_long', '{max}']],
  ['email_activation_subject', ['mail_activation_subject', '{site}']],
  ['email_reset_subject', ['mail_reset_subject', '{site}']],
]);

const MAIL_BODY = /^email_(activation|reset)_(alt)?body$/;

const entities = () => loadLazily('entities/decode') as typeof import('entities/decode');

/** PHPAuth's texts are written for a web page, with `&eacute;`. Ours are plain text, but for a mail's HTML body. */
const plainText = (key: string, text: string) =>
  /^email_(activation|reset)_body$/.test(key) ? text : entities().decodeHTMLStrict(text);

/** PHP's `sprintf`, for `%s`, `%d`, `%1$s` and `%%`. Answers `undefined` if a placeholder has no value. */
function sprintf(format: string, valueAt: (position: number) => string | undefined): string | undefined {
  let next = 1;
  const values: (string | undefined)[] = [];
  const text = format.replace(/%%|%(?:(\d+)\$)?[sd]/g, (placeholder, position?: string) => {
    values.push(placeholder === '%%' ? '%' : valueAt(position ? Number(position) : next++));
    return values.at(-1) ?? '';
  });
  return values.includes(undefined) ? undefined : text;
}

const filled = (format: string, values: string[]) => sprintf(format, (position) => values[position - 1]);

/** A text that is not one of ours is kept for the host's own use, with `{1}` and `{2}` for its values. */
function toMessage(key: string, text: string): [code: string, message: string | undefined] {
  const known = WITH_VALUE.get(key);
  if (known) return [known[0], filled(text, [known[1]])];
  return [key, bundledCatalog(ENGLISH).has(key) ? filled(text, []) : sprintf(text, (position) => `{${position}}`)];
}

/** The site's URL, the page and the key, cut so that `%1$s/%2$s` is the link wherever the options have put it. */
function bodyValues({ site, link = '', key = '' }: MailContext): string[] {
  const base = link.startsWith(`${site.url}/`) ? site.url : (/^[^/]*\/\/[^/]*/.exec(link)?.[0] ?? link);
  return [base, link.slice(base.length + 1), key];
}

function templateOf(kind: string, bodies: ReadonlyMap<string, string>): MailTemplate {
  return (context) => {
    const { language } = context;
    const values = bodyValues(context);
    const part = (name: string, escape: (value: string) => string) => {
      const base = nearestLanguage(language, BUNDLED_LANGUAGES) ?? language;
      const format = bodies.get(`${language} email_${kind}_${name}`) ?? bodies.get(`${base} email_${kind}_${name}`);
      const body = format && filled(format, values.map(escape));
      // A mail without its key is of no use, so the built-in one goes in its place.
      return body?.includes(context.key ?? '') ? body : undefined;
    };
    return { text: part('altbody', (value) => value), html: part('body', (value) => html`${value}`.toString()) };
  };
}

/** Turns PHPAuth's texts into `messages`, and its mail bodies into `mail.templates`. */
export function layTranslations(underlay: Underlay, dictionaries: Dictionary[]): void {
  const explicit = underlay.get('messages') ?? {};
  if (dictionaries.length === 0 || !isRecord(explicit)) return;
  const hostHas = (language: string, code: string) =>
    Object.entries(explicit).some(
      ([name, texts]) => languageNamed(name) === language && isRecord(texts) && texts[code],
    );
  const messages = new Map<string, Map<string, string>>();
  const bodies = new Map<string, string>();

  for (const { language, source, texts } of dictionaries) {
    for (const [key, written] of texts) {
      const text = plainText(key, written);
      const kind = MAIL_BODY.exec(key)?.[1];
      const [code, message] = kind ? [`mail_${kind}_body`, filled(text, ['', '', ''])] : toMessage(key, text);
      if (hostHas(language, code)) continue;
      if (message === undefined) {
        underlay.settings.warn(`${key} = ${quoted(text)} in ${source} is ignored: a placeholder in it has no value.`);
        continue;
      }
      const own = messages.get(language) ?? new Map<string, string>();
      messages.set(language, own);
      if (kind) bodies.set(`${language} ${key}`, text);
      else own.set(code, message);
    }
  }

  const merged = [...messages].map(([language, own]) => {
    const given = explicit[language] ?? {};
    return [language, isRecord(given) ? { ...Object.fromEntries(own), ...given } : given] as const;
  });
  underlay.set('messages', { ...explicit, ...Object.fromEntries(merged) });
  for (const kind of bodies.size > 0 ? ['activation', 'reset'] : []) {
    if (!underlay.isExplicit(`mail.templates.${kind}`))
      underlay.set(`mail.templates.${kind}`, templateOf(kind, bodies));
  }
}
