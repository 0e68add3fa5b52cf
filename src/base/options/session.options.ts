import type { DurationOption } from './duration';
import type { OrText } from './environment-text';
import { duration, durationOrZero, flag, group, oneOf, optional, textRule, withDefault } from './rules';

export interface CookieOptions {
  /** Default `gatehouse_session`. */
  name?: string;
  /** Default `/`. */
  path?: string;
  /** Default: none, so the cookie goes to this host alone. */
  domain?: string;
  /** Default `strict`. */
  sameSite?: OrText<'strict' | 'lax' | 'none'>;
  /** Default true. */
  httpOnly?: OrText<boolean>;
  /** Default: true unless `site.url` is http. */
  secure?: OrText<boolean>;
}

export interface SessionOptions {
  /** How long a session lasts unless it is renewed. Default 30 minutes. */
  lifetime?: DurationOption;
  /** The same, after a login with `remember`. Default 1 month. */
  rememberLifetime?: DurationOption;
  /** A request renews a session that has less than this left. Default: half of that session's lifetime. */
  renewWithin?: DurationOption;
  /** No renewal takes a session past this age. Default 3 months, or a lifetime above that is longer. */
  absoluteLifetime?: DurationOption;
  /** How long after its login a session counts as fresh, as `@FreshSession()` demands. Default 10 minutes. */
  freshFor?: DurationOption;
  /** Whether a user may have several sessions. Default false: a login ends the others. */
  concurrent?: OrText<boolean>;
  /** Whether a session works only from the address (for IPv6, the /64) that logged in. Default false. */
  bindToIp?: OrText<boolean>;
  /** Whether a login may ask for a token to send as `Authorization: Bearer`. Default false. */
  bearer?: OrText<boolean>;
  /** Where a browser's token is kept: in our cookie (default), or in the host's `request.session`. */
  store?: OrText<'cookie' | 'host-session'>;
}

const matching = (expected: string, pattern: RegExp) => textRule(expected, (value) => pattern.exec(value)?.[0]);

export const cookieRule = group({
  name: withDefault(matching('a cookie name: letters, digits, and _ . -', /^[\w.-]+$/), 'gatehouse_session'),
  path: withDefault(matching('a path that starts with /', /^\/[\w./~%-]*$/), '/'),
  domain: optional(matching('a domain name', /^\.?[a-z\d]+(?:(?:\.|-+)[a-z\d]+)*$/i)),
  sameSite: withDefault(oneOf(['strict', 'lax', 'none']), 'strict'),
  httpOnly: withDefault(flag, true),
  secure: optional(flag),
});

export const sessionRule = group({
  lifetime: withDefault(duration, '30 minutes'),
  rememberLifetime: withDefault(duration, '1 month'),
  renewWithin: optional(durationOrZero),
  absoluteLifetime: optional(duration),
  freshFor: withDefault(duration, '10 minutes'),
  concurrent: withDefault(flag, false),
  bindToIp: withDefault(flag, false),
  bearer: withDefault(flag, false),
  store: withDefault(oneOf(['cookie', 'host-session']), 'cookie'),
});
