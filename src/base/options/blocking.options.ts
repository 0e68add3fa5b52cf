import type { ThrottlerStorage } from '@nestjs/throttler';
import ipaddr from 'ipaddr.js';
import { isIP } from 'node:net';
import type { DurationOption } from './duration';
import type { OrText } from './environment-text';
import { duration, group, integer, isRecord, list, onByDefault, optional, rule, textRule, withDefault } from './rules';

export interface BlockingOptions {
  /** How long a failure counts. Default 30 minutes. */
  window?: DurationOption;
  /** From this many failures, an address must answer a captcha. Default 5. */
  verifyAfter?: OrText<number>;
  /** From this many failures, an address is refused. Default 30. */
  banAfter?: OrText<number>;
  /** From this many failures on one account, only browsers that have logged in before may try. Default 20. */
  accountAfter?: OrText<number>;
  /** Addresses and CIDR ranges whose failures do not count against the address. */
  allow?: readonly string[];
}

export interface ThrottleOptions {
  /** Requests from one address to one route within `ttl`. Default 60. */
  limit?: OrText<number>;
  /** Default 1 minute. */
  ttl?: DurationOption;
  /** Any @nestjs/throttler storage, to share counts between instances. Default: this process's memory. */
  storage?: ThrottlerStorage;
}

function parseRange(value: string): [ipaddr.IPv4 | ipaddr.IPv6, number] | undefined {
  // Alone, ipaddr.js would read 10.1/16 as 10.0.0.1/16, and 010.0.0.0/8 as 8.0.0.0/8.
  if (!isIP(value.replace(/\/\d+$/, ''))) return undefined;
  if (ipaddr.isValidCIDR(value)) return ipaddr.parseCIDR(value);
  if (!ipaddr.isValid(value)) return undefined;
  const address = ipaddr.process(value);
  return [address, address.kind() === 'ipv4' ? 32 : 128];
}

export const blockingRule = group({
  window: withDefault(duration, '30 minutes'),
  verifyAfter: withDefault(integer(0), 5),
  banAfter: withDefault(integer(1), 30),
  accountAfter: withDefault(integer(1), 20),
  allow: list(textRule('an IP address or a CIDR range', parseRange)),
});

const storage = rule('a @nestjs/throttler storage', (value) =>
  isRecord(value) && typeof value.increment === 'function' ? (value as unknown as ThrottlerStorage) : undefined,
);

export const throttleRule = onByDefault(
  group({ limit: withDefault(integer(1), 60), ttl: withDefault(duration, '1 minute'), storage: optional(storage) }),
  {},
);
