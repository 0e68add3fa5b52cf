import type { ServerMetadata } from 'openid-client';
import { parseUrl } from '../../../base/options/parse-url';
import type { ProviderConfig } from '../oauth.options';
import { Refusal, faultInDiscovery } from './faults';
import { openId } from './library';
import type { Wire } from './wire';

const KEEP_MS = 60 * 60 * 1000;

const ENDPOINTS = ['authorization_endpoint', 'token_endpoint', 'jwks_uri'] as const;

const withoutSlash = (url: string) => url.replace(/\/$/, '');

/** Whether logins at this provider can have that issuer. */
export function canIssueAs({ issuer: own, preset }: ProviderConfig, issuer: string): boolean {
  const url = parseUrl(issuer);
  if (preset.hasTenants ?? preset.plain) return url?.origin === own.origin;
  return url !== undefined && withoutSlash(url.href) === withoutSlash(own.href);
}

/** Where one provider's endpoints are. Nothing is fetched before the first login, so start-up waits for nobody. */
export class Discovery {
  private known?: { server: ServerMetadata; until: number };
  private asking?: Promise<ServerMetadata>;

  constructor(private readonly provider: ProviderConfig) {}

  /** Throws `oauth_unavailable`. */
  async server(wire: Wire): Promise<ServerMetadata> {
    const { preset, issuer } = this.provider;
    // If it cannot be loaded, that is no fault of the provider's, and the log must say why.
    openId();
    if (preset.plain) return preset.plain.endpoints(issuer.origin);
    if (this.known && Date.now() < this.known.until) return this.known.server;
    try {
      const server = await (this.asking ??= this.ask(wire).finally(() => (this.asking = undefined)));
      this.known = { server, until: Date.now() + KEEP_MS };
      return server;
    } catch (error) {
      throw faultInDiscovery(this.provider, error);
    }
  }

  private async ask(wire: Wire): Promise<ServerMetadata> {
    const { issuer, clientId } = this.provider;
    const library = openId();
    // Given the document's own address, the library leaves the issuer to us. It knows of tenants at one origin alone.
    const document = new URL(`${withoutSlash(issuer.href)}/.well-known/openid-configuration`);
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- only marked so; `Wire` keeps http to loopback
    const execute = issuer.protocol === 'http:' ? [library.allowInsecureRequests] : [];
    const options = { execute, [library.customFetch]: wire.fetch };
    const server = (await library.discovery(document, clientId, undefined, undefined, options)).serverMetadata();
    if (!canIssueAs(this.provider, server.issuer))
      throw new Refusal(`the document names the issuer ${JSON.stringify(server.issuer.slice(0, 200))}`);
    // Refused here, so that it is not kept for an hour.
    const missing = ENDPOINTS.find((name) => typeof server[name] !== 'string' || !parseUrl(server[name]));
    if (missing) throw new Refusal(`the document has no ${missing}`);
    return { ...server };
  }
}
