import { OAuthService } from '../../../src';
import { tagOf } from '../../../src/features/oauth/browser/cookies';
import { CHALLENGE, FOR_APP, VERIFIER, paramsOf } from '../../support/oauth';
import { freshEmail } from './routes';

export const isOAuthRoute = ({ name }) => /^(oauth|identities)/.test(name);

/** A route that does two jobs is listed once for each. */
export function withVariants(route) {
  const { name, path, isPage } = route;
  const isNavigation = !isPage && /:provider(\/callback)?$/.test(path);
  const variants =
    name === 'oauth/register' ? ['details', 'code'] : path.endsWith(':provider') ? ['browser', 'app'] : [undefined];
  return variants.map((variant) => ({ ...route, variant, isForm: isPage || isNavigation }));
}

/** Somebody new goes to the provider, and is about to come back. */
async function approved({ get, provider }, { verified = true, ...options } = {}, userId?) {
  const oauth = get(OAuthService);
  const { url, trip } = await (userId ? oauth.startLink(userId, 'acme') : oauth.start('acme', options));
  const email = freshEmail();
  Object.assign(provider.person, { id: email, email, verified });
  const answer = paramsOf((await provider.approve(url)).url);
  return { answer, trip, finish: () => oauth.finish('acme', answer, trip) };
}

async function callbackFields(site, { method }) {
  const { answer, trip } = await approved(site);
  const fields = { provider: 'acme', ...answer, user: '{"name":{"firstName":"Ada"}}', error: undefined };
  // The POST comes from the provider's site, and so without the cookie.
  return method === 'GET' ? { ...fields, trip } : fields;
}

async function signUpFields(site, { method, isPage, variant }) {
  const { finish } = await approved(site, { verified: false, challenge: isPage ? undefined : CHALLENGE });
  const { ticket: code } = await finish();
  const ticket = isPage ? { code } : { code, verifier: VERIFIER };
  const held = isPage ? { for: tagOf(code), signUp: { code, next: '/orders' } } : ticket;
  const email = freshEmail();
  if (variant === 'code') {
    await site.get(OAuthService).register({ ...ticket, email });
    const { code: emailCode } = (await site.mails('oauth-code')).findLast(({ to }) => to === email);
    return { ...held, emailCode, ...(!isPage && { remember: true }) };
  }
  if (method === 'GET') return { ...held, again: '1' };
  const profile = isPage ? { 'profile.name': 'Ada' } : { profile: { name: 'Ada' } };
  return { ...held, email, username: email.split('@')[0], ...profile };
}

async function identityFields(site, actor, { method, isPage }) {
  if (method === 'GET') return {};
  if (isPage || method === 'DELETE') {
    const { identity } = await (await approved(site, {}, actor.id)).finish();
    return { [isPage ? 'identity' : 'id']: String(identity.id) };
  }
  // No method of the service starts an app's link.
  const browser = site.browser();
  const start = await browser.get(`oauth/acme?${new URLSearchParams({ ...FOR_APP, link: '1' })}`);
  site.provider.person.id = freshEmail();
  const { pathname, search } = new URL((await site.provider.approve(start.headers.get('location'))).url);
  return { code: paramsOf((await browser.get(pathname + search)).headers.get('location')).code, verifier: VERIFIER };
}

/** As an actor's `fieldsFor`, for a route of `withVariants` in an app from `startOAuth`. */
export async function oauthFields(site, actor, route) {
  const { name, method, path, isPage, variant } = route;
  if (name === 'identities') return identityFields(site, actor, route);
  if (name === 'oauth/callback') return callbackFields(site, route);
  if (name === 'oauth/register') return signUpFields(site, route);
  if (name === 'oauth/link') return method === 'GET' ? {} : { provider: 'acme', ...(!isPage && FOR_APP) };
  if (name === 'oauth/exchange') {
    const { ticket } = await (await approved(site, { challenge: CHALLENGE })).finish();
    return { code: ticket, verifier: VERIFIER, remember: true };
  }
  if (variant === 'app') return { provider: 'acme', ...FOR_APP, link: '1' };
  if (variant === 'browser') return { provider: 'acme', next: '/orders', remember: '1', confirm: '1' };
  if (path.endsWith('onward')) return { to: FOR_APP.next };
  if (path === '/auth/oauth') return {};
  throw new Error(`No fields are known for ${method} ${path}`);
}
