import type { AuthConfig } from '../../../base/options/auth.config';
import { parseUrl } from '../../../base/options/parse-url';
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
