import type { AuthConfig } from '../../../base/options/auth.config';
import { isLoopback, parseUrl } from '../../../base/options/parse-url';
import { returnAddress } from '../../../web/pages/return-address';
import type { Visit } from '../../../web/pages/visit';

/** So that it fits into a cookie, with the rest of a trip. */
const LONGEST = 1800;

function atTrustedOrigin(wanted: unknown, trusted: readonly string[]): string | undefined {
  const url = typeof wanted === 'string' && wanted.length <= LONGEST ? parseUrl(wanted) : undefined;
  return url && !url.username && !url.password && trusted.includes(`${url.protocol}//${url.host}`)
    ? url.href
    : undefined;
}

/** A path on this site or a URL at a trusted origin, or `undefined` if `wanted` could lead anywhere else. */
export function destination(wanted: unknown, { site }: AuthConfig): string | undefined {
  const found = returnAddress(wanted, site.url) ?? atTrustedOrigin(wanted, site.trustedOrigins);
  return JSON.stringify(found ?? '').length <= LONGEST ? found : undefined;
}

/** Whether `oauth.redirects` names it. As RFC 8252 asks, any port will do on loopback. */
export function isListed(next: string | undefined, { oauth, site }: AuthConfig): boolean {
  const url = next === undefined ? undefined : parseUrl(next, site.url.origin);
  if (!url || !oauth) return false;
  const plain = (address: URL) => {
    const copy = Object.assign(new URL(address), { search: '', hash: '' });
    if (copy.protocol === 'http:' && isLoopback(copy.hostname)) copy.port = '';
    return copy.href;
  };
  return oauth.redirects?.some((listed) => plain(new URL(listed)) === plain(url)) === true;
}

/** As `destination`, for an app's code. Whoever made the link holds its verifier, so a list of the host's decides alone. */
export function appDestination(wanted: unknown, config: AuthConfig): string | undefined {
  const found = destination(wanted, config);
  if (!config.oauth || !config.oauth.redirects) return found;
  const next =
    found ?? (typeof wanted === 'string' && wanted.length <= LONGEST / 4 ? parseUrl(wanted)?.href : undefined);
  return isListed(next, config) ? next : undefined;
}

/** Our pages hand on only paths of this site, and their forms may lead nowhere else. So another origin takes a step more. */
export const asPagesNext = (visit: Visit, next?: string): string | undefined =>
  next === undefined || next.startsWith('/') ? next : visit.path('oauth/onward', { to: next });

/** `next` with what it is told. Whatever it had under either name is dropped, so that it is told one thing. */
export function telling(next: string, { site }: AuthConfig, name: 'code' | 'error', value: string): string {
  const url = new URL(next, site.url.origin);
  for (const stale of ['code', 'error']) url.searchParams.delete(stale);
  url.searchParams.append(name, value);
  return next.startsWith('/') ? url.pathname + url.search + url.hash : url.href;
}
