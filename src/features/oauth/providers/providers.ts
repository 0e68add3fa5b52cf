import { Inject, Injectable, Logger, type OnModuleInit } from '@nestjs/common';
import { AuthError, requireOn } from '../../../base/errors/auth.error';
import { SitePaths } from '../../../base/http/site-paths';
import { AUTH_CONFIG, type AuthConfig, optionsError } from '../../../base/options/auth.config';
import { installedFile } from '../../../base/package/package-files';
import { LIBRARY } from './library';
import { Provider } from './provider';
import { Wire } from './wire';

export interface OAuthProvider {
  name: string;
  label: string;
  /** Where to send a browser, to log in with it. */
  url: string;
}

/** The providers of the options, by name. */
@Injectable()
export class Providers implements OnModuleInit {
  readonly #all = new Map<string, Provider>();

  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly paths: SitePaths,
  ) {
    const { oauth, site } = config;
    if (!oauth) return;
    for (const options of oauth.providers) {
      const newWire = () => new Wire(oauth.timeout.milliseconds, options.preset.userAgent?.(site.url));
      this.#all.set(options.name, new Provider(options, newWire, () => `${this.startUrl(options.name)}/callback`));
    }
  }

  onModuleInit(): void {
    // It is loaded at first use, which is too late to learn that it is missing.
    if (this.config.oauth && !installedFile(LIBRARY))
      throw optionsError([`oauth: needs a package that is missing: npm install ${LIBRARY}`]);
    for (const { options, redirectUri } of this.#all.values())
      new Logger('Gatehouse').log(`The redirect URI to register at ${options.label} is ${redirectUri()}`);
  }

  requireOn(): void {
    requireOn(this.config.oauth);
  }

  list(): OAuthProvider[] {
    return requireOn(this.config.oauth).providers.map(({ name, label }) => ({ name, label, url: this.startUrl(name) }));
  }

  named(name: string): Provider {
    this.requireOn();
    const provider = this.#all.get(name);
    if (!provider) throw new AuthError('oauth_provider_not_found');
    return provider;
  }

  /** An identity outlives its provider's entry in the options. */
  labelOf(name: string): string {
    return this.#all.get(name)?.options.label ?? name;
  }

  startUrl(name: string): string {
    return this.paths.url(this.paths.navigation(`oauth/${name}`));
  }
}
