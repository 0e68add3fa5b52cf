import { type AuthSuccessCode, SUCCESS_CODES } from '../../base/errors/codes';
import { readCookies, writeCookie } from '../../base/http/cookies';
import { isCookieSecure } from '../../base/options/auth.config';
import type { Visit } from './visit';

// A cookie and not the query, so that a link cannot make a page say that something has been done.
const COOKIE = 'gatehouse_notice';

function write({ response, config }: Visit, value: string, maxAge: number): void {
  const attributes = { path: '/', httpOnly: true, sameSite: 'lax', secure: isCookieSecure(config), maxAge } as const;
  if (response) writeCookie(response, COOKIE, value, attributes);
}

/** Leaves a message for the page that a redirect leads to. */
export const leaveNotice = (visit: Visit, code: AuthSuccessCode): void => write(visit, code, 60);

export function waitingNotice({ request }: Visit): AuthSuccessCode | undefined {
  const value = readCookies(request, COOKIE).at(-1);
  return SUCCESS_CODES.find((code) => code === value);
}

/** The waiting message, once. */
export function takeNotice(visit: Visit): string | undefined {
  const code = waitingNotice(visit);
  if (code) write(visit, '', 0);
  return code && visit.text(code);
}
