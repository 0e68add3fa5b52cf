import { decodeHTML } from 'entities';
import { TOTP } from 'otpauth';
import { EMAIL, PASSWORD, startApp } from '../../support/app';

const textOf = (markup = '') =>
  decodeHTML(
    markup
      .replace(/<[^>]*>/g, ' ')
      .replace(/\s+/g, ' ')
      .trim(),
  );

const attributesOf = (tag) =>
  Object.fromEntries(
    [...tag.matchAll(/([\w-]+)(?:="([^"]*)")?/g)].map(([, name, value]) => [name, decodeHTML(value ?? '')]),
  );

/** A reply, read as a page. */
export function read(reply) {
  const part = (pattern) => textOf(pattern.exec(reply.text)?.[1]);
  const tags = (name) =>
    [...reply.text.matchAll(new RegExp(`<${name}\\b([^>]*)>`, 'g'))].map(([, tag]) => attributesOf(tag));
  const input = (name) => tags('(?:input|select|textarea)').find((attributes) => attributes.name === name);
  return {
    ...reply,
    tags,
    input,
    location: reply.headers.get('location'),
    /** Where it leads by itself. */
    refresh: tags('meta')
      .find((meta) => meta['http-equiv'] === 'refresh')
      ?.content.replace('0; url=', ''),
    policy: reply.headers.get('content-security-policy'),
    words: part(/<body[^>]*>(.*)<\/body>/s),
    heading: part(/<h1>(.*?)<\/h1>/s),
    notice: part(/role="status">(.*?)<\/p>/s),
    alert: part(/role="alert">(.*?)<\/div>/s),
    errorOf: (name) => part(new RegExp(`id="${input(name).id}-error">(.*?)</div>`, 's')),
    links: tags('a').map(({ href }) => href),
    actions: tags('form').map(({ action }) => action),
  };
}

/** Uses the pages as a browser without scripts does. A path without a leading slash is under /account. */
export function visitor(client) {
  const pathOf = (page) => (page.startsWith('/') ? page : `/account/${page}`);
  const open = async (page, headers = {}) => read(await client.get(pathOf(page), { accept: 'text/html', ...headers }));
  const submit = async (page, fields = {}, headers = {}) => {
    const type = { 'content-type': 'application/x-www-form-urlencoded' };
    return read(await client.post(pathOf(page), new URLSearchParams(fields).toString(), { ...type, ...headers }));
  };
  /** Submits, and opens the page that the redirect leads to. */
  const follow = async (page, fields = {}) => {
    const { status, location, words } = await submit(page, fields);
    if (status !== 303) throw new Error(`${page} answered ${status}: ${words}`);
    return open(location);
  };
  const logIn = (fields = {}) => submit('login', { email: EMAIL, password: PASSWORD, ...fields });
  return { client, open, submit, follow, logIn };
}

export async function startPages(options = {}, host = {}) {
  const site = await startApp(options, host);
  return { ...site, ...visitor(site.browser()) };
}

export async function startOnAccountPage(options = {}, host = {}, fields = {}) {
  const site = await startPages(options, host);
  const user = await site.createUser(fields);
  await site.logIn();
  return { ...site, user };
}

/** A code works once, so a second one in the same half minute must be the next step's. */
export const appCode = (secret, step = 0) =>
  new TOTP({ secret: secret.replace(/\s/g, '') }).generate({ timestamp: Date.now() + step * 30_000 });

/** Return addresses that lead off the site, or that a careless check would let do so. */
export const ELSEWHERE = [
  'https://evil.test/',
  '//evil.test',
  '/\\evil.test',
  '/\t/evil.test',
  '/.//evil.test',
  '/a/..//evil.test',
  'https://shop.example@evil.test/',
  'javascript:alert(1)',
];
