import { readCookies, writeCookie } from '../../base/http/cookies';
import { isCookieSecure } from '../../base/options/auth.config';
import { returnAddress } from '../../web/pages/return-address';
import type { Visit } from '../../web/pages/visit';

/** What a browser keeps between asking for a code and typing it. */
export interface WaitingLogin {
  challenge: string;
  email: string;
  remember: boolean;
  next?: string;
}

const nameOf = ({ config }: Visit) =>
  /^__Host-/i.test(config.cookie.name) ? '__Host-gatehouse_login' : 'gatehouse_login';

function write(visit: Visit, value: string, maxAge: number): void {
  // Lax, since a click in webmail comes from another site. Alone it opens nothing: the code must be posted with it.
  const attributes = {
    path: '/',
    httpOnly: true,
    sameSite: 'lax',
    secure: isCookieSecure(visit.config),
    maxAge,
  } as const;
  if (visit.response) writeCookie(visit.response, nameOf(visit), value, attributes);
}

export function keepWaiting(visit: Visit, { challenge, email, remember, next = '' }: WaitingLogin, until: Date): void {
  const value = Buffer.from([challenge, email, remember ? 'on' : '', next].join('\n')).toString('base64url');
  write(visit, value, Math.ceil((until.getTime() - Date.now()) / 1000));
}

export const stopWaiting = (visit: Visit): void => write(visit, '', 0);

/** The browser can change all of it. Only the challenge decides who is logged in. */
export function waitingLogin(visit: Visit): WaitingLogin | undefined {
  const value = readCookies(visit.request, nameOf(visit)).at(-1) ?? '';
  const [challenge, email, remember, next] = Buffer.from(value, 'base64url').toString().split('\n');
  if (!challenge || !email) return undefined;
  return { challenge, email, remember: remember === 'on', next: returnAddress(next, visit.config.site.url) };
}
