const LONGEST = 2048;

/** A path on this site to send the browser to, or `undefined` if `wanted` could lead anywhere else. */
export function returnAddress(wanted: unknown, site: URL): string | undefined {
  if (typeof wanted !== 'string' || wanted.length > LONGEST) return undefined;
  if (!/^\s*(\/|https?:\/\/)/i.test(wanted) || !URL.canParse(wanted, site.origin)) return undefined;
  // Judged after parsing, as a browser would: it drops tabs, reads \ as /, and makes //host out of /.//host.
  const { origin, pathname, search, hash } = new URL(wanted, site.origin);
  const path = pathname + search + hash;
  return origin === site.origin && !pathname.startsWith('//') && path.length <= LONGEST ? path : undefined;
}
