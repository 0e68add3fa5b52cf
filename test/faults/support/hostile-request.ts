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

/** The cookie of a login that waits for its code, from its parts or from anything in their place. */
function loginCookie(waiting) {
  const parts = waiting?.constructor === Object && 'challenge' in waiting ? Object.values(waiting) : [waiting];
  const [remember, next, ...request] = parts.map((part) => (typeof part === 'string' ? part : toJson(part)));
  const text = [remember, next, request.join(' ')].join('\n');
  return `gatehouse_login=${Buffer.from(text).toString('base64url')}`;
}

/** `fields` go in the path, the query or the body, but for `waiting`, which is a cookie. */
export function requestFor({ method, path, isPage }, { waiting, ...fields }, session) {
  const cookie = waiting === undefined ? session : `${session}; ${loginCookie(waiting)}`;
  // A page's script puts a passkey's answer in one field, as JSON.
  if (isPage && fields.response?.constructor === Object) fields.response = toJson(fields.response);
  const form = () => Object.entries(fields).map(([name, value]) => toForm(name, value));
  const filled = path.replace(/:(\w+)/, (_, name) => toForm('', fields[name]).slice(1));
  if (method === 'GET' || method === 'DELETE') {
    return { method, path: `${filled}?${form().join('&')}`, headers: { cookie } };
  }
  if (path.endsWith(':id')) delete fields.id;
  const [type, body] = isPage ? ['x-www-form-urlencoded', form().join('&')] : ['json', toJson(fields)];
  return { method, path: filled, headers: { cookie, 'content-type': `application/${type}` }, body };
}
