import { hashToken } from '../../../base/crypto/tokens';
import { readCookies, writeCookie } from '../../../base/http/cookies';
import type { Exchange, HttpRequest } from '../../../base/http/exchange';
import { type AuthConfig, isCookieSecure } from '../../../base/options/auth.config';
import { HostSession } from '../../../core/sessions/host-session';

/** Longer than a trip lasts, so that one that comes back late still knows where to say so. */
const KEEP_SECONDS = 30 * 60;
/** Servers refuse a request whose headers pass 8 or 16 KB. */
const [MOST_KEPT, MOST_BYTES] = [8, 5000];

type CookieJar = Exchange & { config: AuthConfig };

/** With this prefix, no other subdomain can plant a trip of its own. */
const nameOf = (config: AuthConfig, tag: string) =>
  `${isCookieSecure(config) && !config.cookie.domain ? '__Host-' : ''}gatehouse_oauth_${tag}`;

/** Never Strict, since the way back from a provider starts on another site. An empty value removes it. */
function writeOne({ response, config }: CookieJar, tag: string, value: string): void {
  if (!response) return;
  writeCookie(response, nameOf(config, tag), value, {
    path: '/',
    domain: config.cookie.domain,
    httpOnly: true,
    sameSite: config.cookie.sameSite === 'none' ? 'none' : 'lax',
    secure: isCookieSecure(config),
    maxAge: value ? KEEP_SECONDS : 0,
  });
}

export const keptCookie = ({ request, config }: CookieJar, tag: string): string | undefined =>
  readCookies(request, nameOf(config, tag)).at(-1);

/** Each trip and each sign-up has a cookie of its own, so that tabs do not overwrite each other's. */
export const tagOf = (secret: string): string => hashToken(secret).slice(0, 12);

export const dropCookie = (jar: CookieJar, tag: string): void => writeOne(jar, tag, '');

/** Oldest first, as browsers send them. */
const cookiesIn = ({ headers }: HttpRequest) => [
  ...(headers.cookie ?? '').matchAll(/gatehouse_oauth_([\da-f]{12})=[^;]*/g),
];

export function keepCookie(jar: CookieJar, tag: string, value: string): void {
  let [count, bytes] = [1, value.length];
  for (const [pair, other = ''] of cookiesIn(jar.request)
    .slice(-4 * MOST_KEPT)
    .reverse()) {
    [count, bytes] = [count + 1, bytes + pair.length];
    // The newest of the others always stays.
    if (count > MOST_KEPT || (count > 2 && bytes > MOST_BYTES)) dropCookie(jar, other);
  }
  writeOne(jar, tag, value);
}

/** The browser may have kept the host's own cookie back. The empty session that was made for this request must not replace it. */
export function spareHostSession({ request, config }: CookieJar): void {
  if (config.session.store === 'host-session') HostSession.find(request)?.dropIfEmpty();
}
