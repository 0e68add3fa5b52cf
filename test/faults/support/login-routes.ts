import { EmailLoginService, PasskeyService } from '../../../src';
import { Authenticator } from '../../support/authenticator';
import { adminFields, isAdminRoute } from './admin-routes';
import { isOAuthRoute, oauthFields } from './oauth-routes';
import { freshEmail } from './routes';

/** The options that turn on every other way to log in, but for `oauth`, which needs a provider. */
export const LOGIN_FEATURES = { passkeys: true, emailLogin: { register: true }, usernames: { maxLength: 64 } };

export const isLoginRoute = ({ name }) => /^(passkeys|email-login)/.test(name);

const freshName = () => freshEmail().split('@')[0];

/** For an address with no account, since only a first login looks at the name and the profile. */
async function mailedCode(site) {
  const email = freshEmail();
  const { challenge } = await site.get(EmailLoginService).request(email);
  const { code, link } = (await site.mails('email-login')).findLast(({ to }) => to === email);
  const waiting = { remember: 'on', next: '/orders', challenge, email };
  return { challenge, code, waiting, inLink: Object.fromEntries(new URL(link).searchParams) };
}

async function emailLoginFields(site, actor, { name, method, isPage }) {
  const { challenge, code, waiting, inLink } = await mailedCode(site);
  if (name === 'email-login/request') {
    if (!isPage) return { email: waiting.email, challenge };
    return method === 'GET' ? { next: '/orders', confirm: '1' } : { email: waiting.email, next: '/orders', waiting };
  }
  if (method === 'GET') return { ...inLink, waiting };
  const username = freshName();
  return isPage
    ? { code, username, details: 'sent', 'profile.name': 'Ada', waiting }
    : { challenge, code, username, profile: { name: 'Ada' }, remember: true };
}

async function passkeyFields(site, { id: userId }, route) {
  const { name, method, path, isPage } = route;
  if (method === 'GET') return isPage ? { next: '/orders' } : {};
  if (name.endsWith('options')) return {};
  const [passkeys, device] = [site.get(PasskeyService), new Authenticator()];
  const response = device.create(await passkeys.addOptions(userId));
  if (path.endsWith('/passkeys')) return { response, name: 'Laptop' };

  const id = String((await passkeys.add(userId, { response })).id);
  if (name === 'passkeys/login') {
    return { response: device.get(passkeys.loginOptions()), remember: true, ...(isPage && { next: '/orders' }) };
  }
  const renames = method === 'PATCH' || path.endsWith('rename');
  return { [isPage ? 'passkey' : 'id']: id, ...(renames && { name: 'Phone' }) };
}

/** As an actor's `fieldsFor`, in an app that has `LOGIN_FEATURES`. */
export async function withLoginFields(site, actor, route) {
  const { name, method, isPage } = route;
  if (isOAuthRoute(route)) return oauthFields(site, actor, route);
  if (isAdminRoute(route)) return adminFields(site, actor, route);
  if (name?.startsWith('passkeys')) return passkeyFields(site, actor, route);
  if (name?.startsWith('email-login')) return emailLoginFields(site, actor, route);
  const [fields, username] = [await actor.fieldsFor(route), freshName()];
  if (method === 'GET') return fields;
  if (name === 'register' || name === 'me') return { ...fields, username };
  if (name !== 'login' || isPage) return fields;
  await site.accounts.update(actor.id, { username });
  // The name is read only while there is no address.
  return { ...fields, email: null, username };
}
