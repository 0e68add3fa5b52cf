import { parseUrl } from '../../base/options/parse-url';

const LONGEST = 2048;

/** A path on this site to send the browser to, or `undefined` if `wanted` could lead anywhere else. */
export function returnAddress(wanted: unknown, site: URL): string | undefined {
  if (typeof wanted !== 'string' || wanted.length > LONGEST) return undefined;
  const url = /^\s*(\/|https?:\/\/)/i.test(wanted) && parseUrl(wanted, site.origin);
  if (!url) return undefined;
  // Judged after parsing, as a browser would: it drops tabs, reads \ as /, and makes //host out of /.//host.
  const { origin, pathname, search, hash } = url;
  const path = pathname + search + hash;
  return origin === site.origin && !pathname.startsWith('//') && path.length <= LONGEST ? path : undefined;
}
