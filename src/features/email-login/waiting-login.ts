import { readCookies, writeCookie } from '../../base/http/cookies';
import { cookieNamed, isCookieSecure } from '../../base/options/auth.config';
import { returnAddress } from '../../web/pages/return-address';
import type { Visit } from '../../web/pages/visit';
import { tagOf } from './code-mail';

const MOST_REQUESTS = 3;
const LONGEST_VALUE = 4000;
/** The cookie outlasts its codes, so that a late link is still known for this browser's own. */
const MARGIN_S = 60 * 60;

export interface CodeRequest {
  challenge: string;
  /** Empty once the browser has logged in. */
  email: string;
}

/** What a browser keeps between asking for a code and typing it. */
export interface WaitingLogin {
  /** Newest first. Mail can be slow, so an earlier one's link may come after a new request. */
  requests: CodeRequest[];
  remember: boolean;
  next?: string;
}

const nameOf = ({ config }: Visit) => cookieNamed('gatehouse_login', config);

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

function encoded({ requests, remember, next = '' }: WaitingLogin): string {
  const lines = [remember ? 'on' : '', next, ...requests.map(({ challenge, email }) => `${challenge} ${email}`)];
  const value = Buffer.from(lines.join('\n')).toString('base64url');
  const isTooLong = requests.length > MOST_REQUESTS || (value.length > LONGEST_VALUE && requests.length > 1);
  return isTooLong ? encoded({ requests: requests.slice(0, -1), remember, next }) : value;
}

export const keepWaiting = (visit: Visit, waiting: WaitingLogin, until: Date): void =>
  write(visit, encoded(waiting), Math.ceil((until.getTime() - Date.now()) / 1000) + MARGIN_S);

export function stopWaiting(visit: Visit): void {
  const requests = waitingLogin(visit).requests.map(({ challenge }) => ({ challenge, email: '' }));
  write(visit, encoded({ requests, remember: false }), MARGIN_S);
}

/** The browser can change all of it. Only a challenge decides who is logged in. */
export function waitingLogin(visit: Visit): WaitingLogin {
  const value = readCookies(visit.request, nameOf(visit)).at(-1) ?? '';
  const [remember, next, ...lines] = Buffer.from(value, 'base64url').toString().split('\n');
  const requests = lines.slice(0, MOST_REQUESTS).map((line) => {
    const [challenge = '', ...email] = line.split(' ');
    return { challenge, email: email.join(' ') };
  });
  return { requests, remember: remember === 'on', next: returnAddress(next, visit.config.site.url) };
}

/** The request that a link is for. A code that is typed belongs to the newest. */
export function requestIn(visit: Visit): CodeRequest | undefined {
  const tag = visit.values.get('for');
  return waitingLogin(visit).requests.find(({ challenge }) => tag === undefined || tag === tagOf(challenge));
}
