import { readCookies, writeCookie } from '../../../base/http/cookies';
import type { Exchange, HttpRequest } from '../../../base/http/exchange';
import { type AuthConfig, isCookieSecure } from '../../../base/options/auth.config';
import type { OAuthStart } from '../trips';

/** Longer than a trip lasts, so that one that comes back late still knows where to say so. */
const KEEP_SECONDS = 30 * 60;
/** Servers refuse a request whose headers pass 8 or 16 KB. */
const [MOST_TRIPS, MOST_BYTES] = [8, 5000];

export type CookieJar = Exchange & { config: AuthConfig };

/** With this prefix, no other subdomain can plant a trip of its own. */
const nameOf = (config: AuthConfig, suffix: string) =>
  `${isCookieSecure(config) && !config.cookie.domain ? '__Host-' : ''}gatehouse_oauth_${suffix}`;

/** Never Strict, since the way back from a provider starts on another site. An empty value removes it. */
export function keepCookie({ response, config }: CookieJar, suffix: string, value: string): void {
  if (!response) return;
  writeCookie(response, nameOf(config, suffix), value, {
    path: '/',
    domain: config.cookie.domain,
    httpOnly: true,
    sameSite: config.cookie.sameSite === 'none' ? 'none' : 'lax',
    secure: isCookieSecure(config),
    maxAge: value ? KEEP_SECONDS : 0,
  });
}

export const keptCookie = ({ request, config }: CookieJar, suffix: string): string | undefined =>
  readCookies(request, nameOf(config, suffix)).at(-1);

/** Each trip has a cookie of its own, so that tabs do not overwrite each other's. */
export const suffixFor = (state: string): string => state.slice(0, 12);

/** Oldest first, as browsers send them. */
const tripsIn = ({ headers }: HttpRequest) => [
  ...(headers.cookie ?? '').matchAll(/gatehouse_oauth_([\da-f]{12})=[^;]*/g),
];

export function keepTrip(jar: CookieJar, { state, trip }: OAuthStart): void {
  let [count, bytes] = [1, trip.length];
  for (const [pair, suffix = ''] of tripsIn(jar.request)
    .slice(-4 * MOST_TRIPS)
    .reverse()) {
    [count, bytes] = [count + 1, bytes + pair.length];
    // The newest of the others always stays.
    if (count > MOST_TRIPS || (count > 2 && bytes > MOST_BYTES)) keepCookie(jar, suffix, '');
  }
  keepCookie(jar, suffixFor(state), trip);
}
