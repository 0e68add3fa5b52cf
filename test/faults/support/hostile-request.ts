import { tagOf } from '../../../src/features/oauth/browser/cookies';
import { RawJson } from './hostile-input';

export const toJson = (value) => {
  if (value instanceof RawJson) return value.text;
  if (value?.constructor !== Object) return JSON.stringify(value);
  return `{${Object.entries(value).map(([name, inner]) => `${JSON.stringify(name)}:${toJson(inner)}`)}}`;
};

/** A lone surrogate goes out as the three bytes that would stand for it, which are not valid UTF-8. */
const escape = (text) =>
  text.replace(/\p{Cs}|\P{Cs}+/gu, (part) => (part.isWellFormed() ? encodeURIComponent(part) : '%ED%A0%80'));

function toForm(name, value) {
  if (Array.isArray(value)) return value.map((item) => toForm(name, item)).join('&');
  if (value instanceof RawJson) return `${name}${'[a]'.repeat(20)}=1`;
  if (value?.constructor === Object) return `${name}[toString]=1`;
  return `${name}=${escape(typeof value === 'string' ? value : JSON.stringify(value)).replaceAll('%20', '+')}`;
}

const asText = (part) => (typeof part === 'string' ? part : toJson(part));
const base64url = (text) => Buffer.from(text).toString('base64url');

/** A cookie's parts as text, or anything in their place. */
const partsOf = (given, key) =>
  (given?.constructor === Object && key in given ? Object.values(given) : [given]).map(asText);

/** The cookie of a login that waits for its code. */
function loginCookie(waiting) {
  const [remember, next, ...request] = partsOf(waiting, 'challenge');
  return `gatehouse_login=${base64url([remember, next, request.join(' ')].join('\n'))}`;
}

export const OAUTH_COOKIE = '__Host-gatehouse_oauth_';

/** A request finds it by giving `tag` as its `for`. */
export const signUpCookie = (signUp, tag) => `${OAUTH_COOKIE}${tag}=${base64url(partsOf(signUp, 'code').join(' '))}`;

/** It is named after the state, so a spoilt state finds it too. */
const tripCookie = (trip, state) => `${OAUTH_COOKIE}${tagOf(asText(state))}=${escape(asText(trip))}`;

/** `fields` go in the path, the query or the body, but for those that are named here, which are cookies. */
export function requestFor(
  { method, path, isPage, isForm },
  { waiting, signUp, trip, lent, wayBack, ...fields },
  session,
) {
  const cookie = [
    lent === undefined ? session : `gatehouse_session=${escape(asText(lent))}`,
    wayBack !== undefined && `gatehouse_admin=${escape(asText(wayBack))}`,
    waiting !== undefined && loginCookie(waiting),
    signUp !== undefined && signUpCookie(signUp, escape(asText(fields.for).slice(0, 12))),
    trip !== undefined && tripCookie(trip, fields.state),
  ]
    .filter(Boolean)
    .join('; ');
  // A page's script puts a passkey's answer in one field, as JSON.
  if (isPage && fields.response?.constructor === Object) fields.response = toJson(fields.response);
  const form = () =>
    Object.entries(fields).flatMap(([name, value]) => (value === undefined ? [] : toForm(name, value)));
  const filled = path.replace(/:(\w+)/, (_, name) => toForm('', fields[name]).slice(1));
  if (method === 'GET' || method === 'DELETE') {
    return { method, path: `${filled}?${form().join('&')}`, headers: { cookie } };
  }
  delete fields[/:(\w+)/.exec(path)?.[1]];
  const [type, body] = isForm ? ['x-www-form-urlencoded', form().join('&')] : ['json', toJson(fields)];
  return { method, path: filled, headers: { cookie, 'content-type': `application/${type}` }, body };
}
