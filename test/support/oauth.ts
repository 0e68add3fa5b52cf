import { createHash } from 'node:crypto';
import { visitor } from '../web/pages/support';
import { SITE, startApp } from './app';
import { startProvider } from './providers';

export const APP = 'https://app.example';
export const VERIFIER = 'a-verifier-that-only-the-app-knows-0123456789';
export const CHALLENGE = createHash('sha256').update(VERIFIER).digest('base64url');
/** What a start needs for the answer to go to an app. */
export const FOR_APP = { challenge: CHALLENGE, next: `${APP}/done` };

export const paramsOf = (url) => Object.fromEntries(new URL(url, SITE.url).searchParams);
const pathOf = (url) => url.replace(SITE.url, '');

/** A browser without scripts, on its way to `provider` and back. */
export function traveller(client, provider, name, mount = '/auth') {
  const pages = visitor(client);
  const leave = (query = {}, headers = {}) =>
    pages.open(`${mount}/oauth/${name}?${new URLSearchParams(query)}`, headers);

  /** Brings the provider's answer to the callback, as a request from its site. */
  async function comeBack({ method, url, form }) {
    const crossSite = { 'sec-fetch-site': 'cross-site' };
    const kept = [...client.cookies].filter(([name]) => /^gatehouse_(session|device)$/.test(name));
    for (const [name] of kept) client.cookies.delete(name);
    const posted =
      method === 'POST' && (await visitor(new client.constructor(client.url)).submit(pathOf(url), form, crossSite));
    const page = await pages.open(pathOf(posted ? posted.location : url), crossSite);
    for (const [name, value] of kept) if (!client.cookies.has(name)) client.cookies.set(name, value);
    return page;
  }
  const finish = async (url) => comeBack(await provider.approve(url));
  const trip = async (query = {}) => finish((await leave(query)).location);
  return {
    ...pages,
    leave,
    comeBack,
    finish,
    trip,
    /** The code, or the error, that an app is sent. */
    appTrip: async (query = {}) => paramsOf((await trip({ ...FOR_APP, ...query })).location),
    link: async (body = {}) => finish((await client.post(`oauth/${name}/link`, body)).body.url),
    who: async () => (await client.get('me')).body.user?.email,
  };
}

/** An app with one provider. `oauth` has more of that option, `entry` more of the provider's, and `settings` is for its server. */
export async function startOAuth(
  { kind = 'openid', entry = {}, oauth = {}, settings = {}, ...options } = {},
  host = {},
) {
  const provider = await startProvider(kind, settings);
  const name = kind === 'openid' ? 'acme' : kind;
  const site = await startApp(
    {
      ...options,
      site: { trustedOrigins: [APP, 'shop://app'], ...options.site },
      oauth: { ...oauth, providers: { [name]: { ...provider.options, ...entry }, ...oauth.providers } },
    },
    host,
  );
  const tab = (client = site.browser()) => traveller(client, provider, name, host.mount);
  const eventNames = () => site.events.map(({ name }) => name);
  return { ...site, ...tab(), provider, tab, eventNames };
}
