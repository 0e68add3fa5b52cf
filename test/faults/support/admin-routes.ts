import { TOTP } from 'otpauth';
import { AuditService, InvitationService, RoleService, TwoFactorService } from '../../../src';
import { PASSWORD } from '../../support/app';
import { freshEmail } from './routes';

export const isAdminRoute = ({ name }) => /^admin|invitation$/.test(name);

/** By a form's path, the jobs that its `action` chooses among. Those that end in `?` get the question first. */
const ACTIONS = {
  '/account/admin/user': ['roles', 'delete', 'disable?'],
  '/account/admin/invitations': ['invite', 'resend', 'revoke', 'revoke?'],
};

/** A form that does several jobs is listed once for each. What they all share is left to the first. */
export const withActions = (route) =>
  (route.method === 'POST' &&
    ACTIONS[route.path]?.map((action, index) => ({ ...route, action, isRepeat: index > 0 }))) || [route];

const invite = (site) => site.get(InvitationService).invite({ email: freshEmail(), roles: ['editor'] });

async function inviteeFields(site, { name, method, isPage }) {
  const { email } = await invite(site);
  const { key } = (await site.mails('invitation')).findLast(({ to }) => to === email);
  if (method === 'GET' || name === 'check-invitation') return { key };
  const details = isPage ? { email, 'profile.name': 'Ada' } : { profile: { name: 'Ada' }, remember: true };
  return { key, password: PASSWORD, repeatPassword: PASSWORD, username: email.split('@')[0], ...details };
}

async function invitationFields(site, { method, path, isPage, action }) {
  const { id, email } = await invite(site);
  if (method === 'GET') return { after: String(id), ...(!isPage && { limit: '5' }) };
  if (action === 'revoke?') return { id: String(id), email };
  if (path.includes(':id') || (isPage && action !== 'invite')) return { id: String(id) };
  return { email: freshEmail(), language: 'de-DE', ...(isPage ? { 'role.editor': 'on' } : { roles: ['editor'] }) };
}

async function userFields(site, { method, path, action }) {
  const id = (await site.createUser({ email: freshEmail() })).id;
  if (path.endsWith('remove-two-factor')) {
    const { secret } = await site.get(TwoFactorService).setup(id, PASSWORD);
    await site.get(TwoFactorService).enable(id, { code: new TOTP({ secret }).generate() });
  }
  const roles = method === 'PUT' ? { roles: ['editor'] } : action === 'roles' && { 'role.editor': 'on' };
  return { id: String(id), ...roles };
}

/** The cookies of a browser whose admin is using the site as somebody else. */
async function lentCookies(site, actor) {
  const browser = site.browser();
  const { id } = await site.createUser({ email: freshEmail() });
  await browser.post(`admin/users/${id}/impersonate`, {}, { cookie: actor.cookie });
  return { lent: browser.cookies.get('gatehouse_session'), wayBack: browser.cookies.get('gatehouse_admin') };
}

async function ownFields(site, actor, route) {
  const { name, path, isPage } = route;
  const limit = !isPage && { limit: '5' };
  if (name === 'admin/overview') return {};
  if (name === 'admin/invitations') return invitationFields(site, route);
  if (path.endsWith('stop-impersonating')) return lentCookies(site, actor);
  if (path.endsWith('/users')) return { search: 'user', status: 'active', role: 'admin', after: undefined, ...limit };
  if (name !== 'admin/audit') return userFields(site, route);
  const [{ id, event }] = (await site.get(AuditService).list({ userId: actor.id })).items;
  const whose = isPage ? { user: actor.email } : { userId: String(actor.id) };
  return { ...whose, event, from: '2020-01-01', to: '2100-01-01', after: String(id + 1), ...limit };
}

/** As an actor's `fieldsFor`, for a route of `withActions` in an app that has `ALL_ADMIN`. The actor becomes an admin. */
export async function adminFields(site, actor, route) {
  const { name, method, isPage, action, isRepeat } = route;
  if (name.endsWith('invitation')) return inviteeFields(site, route);
  await site.get(RoleService).grant(actor.id, 'admin');
  const fields = await ownFields(site, actor, route);
  if (!isPage || method === 'GET') return fields;
  const asks = action?.endsWith('?');
  const chosen = action && { action: action.replace('?', ''), ...(!asks && { sure: 'yes' }) };
  return { ...fields, ...chosen, ...((asks || !isRepeat) && { next: '/account/admin' }) };
}
