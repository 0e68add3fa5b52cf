import ipaddr from 'ipaddr.js';
import { isIP, isIPv4 } from 'node:net';

export type IpAddress = ipaddr.IPv4 | ipaddr.IPv6;

/** Reads any spelling: mapped IPv4, any case or shortening, a zone, or the port that some proxies add. */
export function parseIp(value: unknown): IpAddress | undefined {
  if (typeof value !== 'string' || value.length > 100) return undefined;
  const bare = value
    .trim()
    .replace(/^\[(.+)\](?::\d+)?$/, '$1')
    .replace(/^([\d.]+):\d+$/, '$1')
    .replace(/%.*/, '');
  // Alone, ipaddr.js would read 203.0.113 as 203.0.0.113, and take octal, hex and plain numbers too.
  return isIP(bare) && ipaddr.isValid(bare) ? ipaddr.process(bare) : undefined;
}

export function canonicalIp(value: unknown): string | undefined {
  if (typeof value !== 'string') return undefined;
  // Nearly every request has one of these two forms, and they need no parsing.
  const unmapped = value.startsWith('::ffff:') ? value.slice(7) : value;
  return isIPv4(unmapped) ? unmapped : parseIp(value)?.toString();
}

/** What one visitor controls: an IPv4 address or an IPv6 /64. All that is not an address shares one name. */
export function networkOf(value: unknown): string {
  const ip = canonicalIp(value);
  if (!ip?.includes(':')) return ip ?? 'unknown';
  const prefix = ipaddr.IPv6.parse(ip).parts.slice(0, 4);
  return `${prefix.map((part) => part.toString(16)).join(':')}::/64`;
}
