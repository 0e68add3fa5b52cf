import { IsString } from 'class-validator';
import { describe, expect, it } from 'vitest';
import { RoleService } from '../../../src';
import { AuthClientError } from '../../../src/tools/client';
import { ADMIN, startAdmin } from '../../support/admin';
import { EMAIL, MINUTE, NEW_PASSWORD, PASSWORD, startApp, travel } from '../../support/app';
import { Authenticator } from '../../support/authenticator';
import { APP, startOAuth } from '../../support/oauth';
import { appCode } from '../../web/pages/support';
import { clientOf, failureOf, mapStorage } from './support';

const ADA = { email: EMAIL, password: PASSWORD };
const SESSIONS = { session: { bearer: true, concurrent: true } };

describe.each([
  ['cookies, on Express', false, 'express'],
  ['a bearer token, on Fastify', true, 'fastify'],
])('with %s', (_, bearer, platform) => {
  it('goes from registration to deletion, and keeps the current user and the tokens to itself', async () => {
    const site = await startApp({ ...SESSIONS, strict: true, jwt: { audience: 'orders' } }, { platform });
    const storage = mapStorage();
    const { auth, seen, watch, who } = clientOf(site, { bearer, storage });
    const orders = async () => (await fetch(`${site.url}/orders`, { headers: await auth.headers() })).status;
    await watch();
    expect(await auth.register(ADA)).toMatchObject({ code: 'register_success', activationRequired: true });
    await auth.activate({ key: await site.lastKey('activation') });
    expect(Object.keys(await auth.login(ADA))).toEqual(['code', 'message', 'user', 'expiresAt']);
    expect([...storage.items.keys()].sort()).toEqual(bearer ? ['gatehouse.device', 'gatehouse.token'] : []);
    expect((await auth.jwt()).token).toMatch(/^ey/);
    const changed = await auth.changePassword({ currentPassword: PASSWORD, newPassword: NEW_PASSWORD });
    expect([Object.keys(changed), await orders()]).toEqual([['code', 'message'], 200]);

    const password = NEW_PASSWORD;
    const { secret } = await auth.twoFactor.setup({ password });
    const { recoveryCodes } = await auth.twoFactor.enable({ code: appCode(secret) });
    await auth.logout();
    expect([await orders(), await site.rows('sessions')]).toEqual([401, []]);
    const { code, challenge } = await auth.login({ email: EMAIL, password });
    expect([code, who()]).toEqual(['two_factor_required', 'logged_out']);
    await auth.twoFactor.login({ challenge, code: recoveryCodes[0] });
    expect(site.events.findLast(({ name }) => name === 'login.succeeded').newDevice).toBe(false);

    await auth.changeEmail({ email: 'new@example.org', password });
    await auth.confirmEmail({ key: (await site.mails()).findLast(({ key }) => key).key });
    await auth.deleteAccount({ password });
    expect(seen).toEqual(['logged_out', EMAIL, 'logged_out', EMAIL, 'new@example.org', 'logged_out']);
    expect([...storage.items.keys()]).toEqual(bearer ? ['gatehouse.device'] : []);
  });

  it('leaves no session behind at a second login, and learns of one that has ended', async () => {
    const site = await startApp(SESSIONS, { platform });
    await site.createUser();
    const [{ auth, who }, other] = [clientOf(site, { bearer }), clientOf(site, { bearer })];
    for (const each of [auth, auth, other.auth, other.auth]) await each.login(ADA);
    const { sessions } = await auth.sessions.list();
    expect(sessions).toHaveLength(2);
    await auth.sessions.end(sessions.find(({ current }) => !current).id);
    expect([await failureOf(other.auth.sessions.list()), other.who(), who()]).toEqual([
      'not_logged_in',
      'logged_out',
      EMAIL,
    ]);
    await auth.sessions.end(sessions.find(({ current }) => current).id);
    expect(who()).toBe('logged_out');
  });

  it('holds a user who must enrol a second factor, until they have', async () => {
    const site = await startApp({ ...SESSIONS, twoFactor: { required: true } }, { platform });
    await site.createUser();
    const { auth, who } = clientOf(site, { bearer });
    expect([(await auth.login(ADA)).code, who()]).toEqual(['two_factor_setup_required', 'two_factor_setup_required']);
    await auth.refresh();
    expect(who()).toBe('two_factor_setup_required');
    await auth.twoFactor.enable({ code: appCode((await auth.twoFactor.setup({ password: PASSWORD })).secret) });
    expect(who()).toBe(EMAIL);
  });

  it('impersonates and comes back, also after the expiry, and a logout ends both sessions', async () => {
    const admin = { impersonation: true, impersonationLifetime: '2 minutes' };
    const site = await startAdmin({ ...SESSIONS, admin, invitations: true, passkeys: true }, { platform });
    const { auth, who } = clientOf(site, { bearer });
    const before = await site.rows('sessions');
    await auth.login({ email: ADMIN, password: PASSWORD });
    expect((await auth.admin.users.find({ search: 'ada@', after: null })).items).toMatchObject([{ id: 2 }]);
    expect((await auth.admin.users.find({ search: 'a&role=admin' })).items).toEqual([]);
    expect(await auth.admin.impersonate(2)).not.toHaveProperty('token');
    expect(auth.getSnapshot()).toMatchObject({ user: { email: EMAIL }, impersonatorId: 1 });
    await auth.admin.stopImpersonating();
    expect(who()).toBe(ADMIN);
    const clicks = [auth.admin.impersonate(2), auth.admin.impersonate(2)];
    expect(await Promise.all(clicks.map(failureOf))).toEqual(['no failure', 'impersonation_refused']);
    travel(3 * MINUTE);
    await auth.refresh();
    expect(who()).toBe('logged_out');
    await auth.admin.stopImpersonating();
    await auth.admin.users.setRoles(1, { roles: ['admin', 'editor'] });
    expect(auth.getSnapshot().user.roles).toEqual(['admin', 'editor']);

    await auth.admin.invitations.send({ email: 'grace@example.org', roles: ['reader'] });
    await auth.admin.impersonate(2);
    await auth.logout();
    const live = (await site.rows('sessions')).filter(({ expires_at }) => expires_at > Date.now());
    expect(live).toHaveLength(before.length);
    await auth.invitations.accept({ key: await site.lastKey('invitation') });
    expect(auth.getSnapshot().user).toMatchObject({ email: 'grace@example.org', roles: ['reader'] });
    await site.get(RoleService).set(3, []);
    await auth.refresh();
    expect(auth.getSnapshot().user.roles).toEqual([]);
  });

  it("logs in by a mailed code, and by a native app's passkey", async () => {
    const site = await startApp({ ...SESSIONS, passkeys: true, emailLogin: { register: true } }, { platform });
    const { auth, who } = clientOf(site, { bearer, webauthn: new Authenticator() });
    const { challenge } = await auth.emailLogin.request({ email: EMAIL });
    await auth.emailLogin.login({ challenge, code: (await site.mails()).at(-1).code });
    expect((await auth.passkeys.add({ name: 'Phone' })).passkey.name).toBe('Phone');
    await auth.logoutAll();
    expect([who(), (await auth.passkeys.login()).code, who()]).toEqual(['logged_out', 'logged_in', EMAIL]);
    expect(await failureOf(auth.passkeys.login({ autofill: true }))).toBe('passkey_unsupported');
    expect(await failureOf(clientOf(site).auth.passkeys.login())).toBe('passkey_unsupported');
  });

  it('registers, logs in and links at a provider, also if the app was closed meanwhile', async () => {
    class Profile {
      @IsString() city;
    }
    const site = await startOAuth({ ...SESSIONS, profile: Profile }, { platform });
    const storage = mapStorage();
    const open = () => clientOf(site, { bearer, storage });
    const next = `${APP}/done?tab=2`;
    const visit = async ({ url }) => (await site.tab().trip(Object.fromEntries(new URL(url).searchParams))).location;
    const back = await visit(await open().auth.oauth.start('acme', { next }));
    expect(await failureOf(clientOf(site).auth.oauth.finish(back))).toBe('oauth_expired');
    const { auth, who } = open();
    expect(await failureOf(auth.oauth.finish(back))).toBe('oauth_details_required');
    expect(await failureOf(auth.oauth.register({ profile: {} }))).toBe('request_invalid');
    const { user } = await auth.oauth.register({ profile: { city: 'Rome' } });
    await auth.logout();

    const again = await visit(await auth.oauth.start('acme', { next, remember: true }));
    const twice = await Promise.all([auth.oauth.finish(again), auth.oauth.finish(again)]);
    expect([...twice.map(({ code }) => code), who()]).toEqual(['logged_in', 'logged_in', user.email]);
    expect(await failureOf(auth.oauth.finish(again))).toBe('oauth_expired');
    expect((await auth.sessions.list()).sessions).toMatchObject([{ remember: true }]);

    await auth.changePassword({ newPassword: PASSWORD });
    await auth.identities.unlink(1);
    const linked = await auth.identities.finishLink(await visit(await auth.identities.startLink('acme', { next })));
    expect(linked.code).toBe('identity_linked');
    expect([...storage.items.keys()].filter((key) => key.includes('oauth'))).toEqual([]);
    expect(await failureOf(auth.oauth.start('other', { next }))).toBe('oauth_provider_not_found');
    for (const [query, code] of [
      ['&error=oauth_cancelled', 'oauth_cancelled'],
      ['&error=Call%20us', 'oauth_failed'],
      ['#x&code=1', 'oauth_failed'],
    ])
      expect(await failureOf(auth.oauth.finish(next + query))).toBe(code);
  });
});

it("rejects with the code, the fields and the wait, in the request's language", async () => {
  const site = await startApp({ password: { minScore: 3 }, throttle: { limit: 2 } });
  const { auth } = clientOf(site, { headers: async () => ({ 'Accept-Language': 'de', 'X-Device-Id': undefined }) });
  const error = await auth.register({ email: EMAIL, password: 'password123' }).catch((error) => error);
  expect(error).toBeInstanceOf(AuthClientError);
  expect(error).toMatchObject({ code: 'password_weak', status: 400, message: expect.stringContaining('Passwort') });
  expect(error.errors.map(({ field, code }) => `${field} ${code}`)).toContain('password advice_common');
  await expect(auth.register({})).rejects.toMatchObject({ code: 'request_invalid' });
  await expect(auth.register({})).rejects.toMatchObject({ code: 'too_many_requests', retryAfter: expect.any(Number) });
  await expect(auth.apiKeys.list()).rejects.toMatchObject({
    code: 'unexpected_reply',
    message: expect.stringMatching(/GET api-keys \(status 404\).*route is on/),
  });
});
