import { type AuthCode, ERROR_STATUS, SUCCESS_CODES } from '../../base/errors/codes';
import { readCookies, writeCookie } from '../../base/http/cookies';
import { isCookieSecure } from '../../base/options/auth.config';
import type { View } from './views/view';
import type { Visit } from './visit';

// A cookie and not the query, so that a link cannot make a page say that something has been done.
const COOKIE = 'gatehouse_notice';

function write({ response, config }: Visit, value: string, maxAge: number): void {
  const attributes = { path: '/', httpOnly: true, sameSite: 'lax', secure: isCookieSecure(config), maxAge } as const;
  if (response) writeCookie(response, COOKIE, value, attributes);
}

/** Leaves a message for the page that a redirect leads to. */
export const leaveNotice = (visit: Visit, code: AuthCode): void => write(visit, code, 60);

export function waitingNotice({ request }: Visit): AuthCode | undefined {
  const value = readCookies(request, COOKIE).at(-1);
  return [...SUCCESS_CODES, ...(Object.keys(ERROR_STATUS) as AuthCode[])].find((code) => code === value);
}

/** The waiting message, once. */
export function takeNotice(visit: Visit): Pick<View, 'notice' | 'alert'> {
  const code = waitingNotice(visit);
  if (!code) return {};
  write(visit, '', 0);
  return code in ERROR_STATUS ? { alert: [visit.text(code)] } : { notice: visit.text(code) };
}
