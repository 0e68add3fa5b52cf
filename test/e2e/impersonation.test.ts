import { describe, expect, it } from 'vitest';
import { AdminService, AuditService, CleanupService, RoleService } from '../../src';
import { ADMIN, ROLES, startAdmin } from '../support/admin';
import { EMAIL, MINUTE, NEW_PASSWORD, PASSWORD, startApp, travel } from '../support/app';

const who = async (client, headers?) => (await client.get('me', headers)).body.user?.email;

async function startImpersonating(options = {}) {
  const site = await startAdmin({ admin: { impersonation: true }, ...options });
  const own = Object.assign(site.browser(), { cookies: new Map(site.client.cookies) });
  expect(await site.act(2, 'impersonate')).toBe('200 impersonation_started');
  const trail = async () =>
    (await site.get(AuditService).list({ userId: 2 })).items
      .filter(({ event }) => event.startsWith('impersonation'))
      .map(({ event, details }) => `${event} by ${details.actorId}`)
      .reverse();
  return { ...site, own, trail };
}

const BOTH_ENDS = ['impersonation.started by 1', 'impersonation.ended by 1'];

describe('impersonation', () => {
  it('is off by default, and turning it off ends those under way', async () => {
    const site = await startImpersonating();
    for (const options of [{ roles: ROLES, admin: true }, {}]) {
      const off = await startApp(options, { database: site.database });
      const as = (client) => Object.assign(off.browser(), { cookies: client.cookies });
      expect([await who(as(site.client)), (await as(site.own).post('admin/users/2/impersonate')).status]).toEqual([
        undefined,
        404,
      ]);
    }
    await expect(site.accounts.completeLogin(2, { method: 'impersonation' })).rejects.toMatchObject({
      code: 'request_invalid',
    });
  });

  it("is marked, is no login, is audited at both ends, and gives the admin's session back", async () => {
    const site = await startImpersonating({ mail: { notifyNewDevice: true } });
    const { client, ada } = site;
    expect((await client.get('me')).body).toMatchObject({ user: { email: EMAIL }, impersonatorId: 1 });
    expect((await client.get('/orders')).body.session).toMatchObject({ methods: ['impersonation'], impersonatorId: 1 });
    expect((await site.open('/account')).words).toContain(`You are using the site as ${EMAIL}`);
    expect((await ada.get('sessions')).body.sessions).toMatchObject([
      { impersonated: true, ip: null },
      { current: true },
    ]);
    expect((await client.send('PATCH', 'me', { language: 'de' })).status).toBe(200);
    expect(site.events.at(-1)).toMatchObject({ name: 'account.updated', actorId: 1 });

    const lent = Object.assign(site.browser(), { cookies: new Map(client.cookies) });
    expect((await client.post('admin/stop-impersonating')).outcome).toBe('200 impersonation_ended');
    await client.post('admin/stop-impersonating');
    expect([await who(client), await who(lent), await who(ada)]).toEqual([ADMIN, undefined, EMAIL]);
    expect([await site.trail(), await site.mails(), [...client.cookies.keys()]]).toEqual([
      BOTH_ENDS,
      [],
      ['gatehouse_session'],
    ]);
    expect(site.events.filter(({ name }) => name.startsWith('login'))).toEqual([]);
  });

  it('is short, however much it is used, and its end is audited with no request', async () => {
    const site = await startImpersonating();
    travel(14 * MINUTE);
    expect(await who(site.client)).toBe(EMAIL);
    travel(MINUTE);
    expect(await who(site.client)).toBeUndefined();
    await site.get(CleanupService).deleteExpired();
    expect(await site.trail()).toEqual(BOTH_ENDS);
    expect((await site.open('login')).words).toContain('Back to my own account');
    await site.client.post('admin/stop-impersonating');
    expect(await who(site.client)).toBe(ADMIN);
  });

  it.for([
    ['logs out', (site) => site.own.post('logout'), true],
    ['logs in elsewhere', (site) => site.login({ email: ADMIN }), false],
    ['gets a new password', (site) => site.accounts.setPassword(1, NEW_PASSWORD), false],
    [
      'changes their own',
      (site) => site.own.post('change-password', { currentPassword: PASSWORD, newPassword: NEW_PASSWORD }),
      false,
    ],
    ['is disabled', (site) => site.accounts.disable(1), true],
    ['is deleted', (site) => site.accounts.forceDelete(1), true],
    [
      'loses the role for a moment',
      async ({ get }) => (await get(RoleService).revoke(1, 'admin')) && get(RoleService).grant(1, 'admin'),
      true,
    ],
    ['makes the user an admin', (site) => site.setRoles(2, ['admin'], site.own), true],
  ])('ends when the admin %s', async ([, cause, isAtOnce]) => {
    const site = await startImpersonating();
    await cause(site);
    expect(await site.trail()).toEqual(isAtOnce ? BOTH_ENDS : BOTH_ENDS.slice(0, 1));
    expect([await who(site.client), await who(site.ada), await site.trail()]).toEqual([undefined, EMAIL, BOTH_ENDS]);
  });

  it("ends with the admin's idle time, and leaves no way back from one cookie", async () => {
    const idle = await startImpersonating({ session: { lifetime: '5 minutes' } });
    travel(5 * MINUTE);
    expect(await who(idle.client)).toBeUndefined();

    const site = await startImpersonating();
    for (const kept of ['gatehouse_admin', 'gatehouse_session']) {
      const thief = Object.assign(site.browser(), { cookies: new Map([[kept, site.client.cookies.get(kept)]]) });
      await thief.post('admin/stop-impersonating');
      expect(await who(thief)).toBeUndefined();
    }
  });

  it.for([['logout'], ['login', { email: EMAIL, password: PASSWORD }]])(
    "%s ends the admin's own session too, as the admin's act",
    async ([route, body]) => {
      const site = await startImpersonating({ session: { concurrent: true } });
      const copy = Object.assign(site.browser(), { cookies: new Map(site.client.cookies) });
      await site.client.post(route, body);
      await copy.post('admin/stop-impersonating');
      expect([
        await who(copy),
        await who(site.own),
        site.client.cookies.has('gatehouse_admin'),
        await site.trail(),
      ]).toEqual([undefined, undefined, false, BOTH_ENDS]);
      expect(site.events.find(({ name, user }) => name === 'session.ended' && user.id === 2).actorId).toBe(1);
    },
  );

  it("ends at once when the user logs out everywhere, and its record outlives the user's deletion", async () => {
    const site = await startImpersonating();
    await site.ada.post('logout-all');
    expect(await site.trail()).toEqual(BOTH_ENDS);
    await site.act(2, 'delete', site.own);
    const { items } = await site.get(AuditService).list();
    expect(
      items
        .filter(({ details }) => details.userId === 2)
        .map(({ event, userId, details }) => [event, userId, details.actorId]),
    ).toEqual([
      ['account.deleted', null, 1],
      ['impersonation.ended', null, 1],
      ['impersonation.started', null, 1],
    ]);
  });

  it("cannot target an admin, nest, change credentials, or end the user's sessions", async () => {
    const site = await startImpersonating({ usernames: true, passkeys: true });
    const { client, own } = site;
    const [other, off] = [await site.member(['admin']), await site.member()];
    await site.accounts.disable(off.id);
    for (const id of [1, other.id, off.id])
      expect(await site.act(id, 'impersonate', own)).toBe('403 impersonation_target');
    await site.get(RoleService).grant(2, 'reader');
    site.events.length = 0;
    const password = PASSWORD;
    const refused = [
      ['POST', `admin/users/${off.id}/impersonate`],
      ['POST', 'change-password', { currentPassword: password, newPassword: NEW_PASSWORD }],
      ['POST', 'change-email', { email: 'other@example.org', password }],
      ['POST', 'delete-account', { password }],
      ['POST', 'two-factor/setup', { password }],
      ['POST', 'two-factor/enable', { code: '123456' }],
      ['PATCH', 'passkeys/1', { name: 'Mine' }],
      ['PATCH', 'me', { username: 'taken-over' }],
      ['POST', 'logout-all'],
      ['DELETE', 'sessions/2'],
      ['POST', '/posts/leave'],
    ];
    for (const [method, path, body] of refused)
      expect((await client.send(method, path, body)).outcome, path).toBe('403 impersonation_refused');
    for (const [method, path] of [
      ['POST', 'passkeys/options'],
      ['GET', '/posts/payout'],
    ])
      expect((await client.send(method, path)).outcome).toBe('403 fresh_login_required');
    expect((await client.get('admin/users')).outcome).toBe('403 forbidden');
    for (const page of [await site.open('change-password'), await site.submit('logout-all')])
      expect([page.status, page.input('currentPassword')]).toEqual([403, undefined]);
    expect((await site.open('/account')).text.match(/(?<=(href|action)="\/account\/)(?!assets)[^"]+/g)).toEqual([
      'admin/stop-impersonating',
      'logout',
      'me',
    ]);
    const asLent = (await client.get('/posts/client')).body;
    for (const change of [
      () => site.accounts.deleteAccount(2, password, asLent),
      () => site.accounts.setPassword(2, NEW_PASSWORD, asLent),
      () => site.accounts.update(2, { email: 'other@example.org' }, asLent),
      () => site.accounts.update(2, { username: 'taken-over' }, asLent),
      () => site.accounts.completeLogin(2, { method: 'sso' }, asLent),
      () => site.accounts.disable(2, asLent),
      () => site.accounts.forceDelete(2, asLent),
    ])
      await expect(change()).rejects.toMatchObject({ code: 'impersonation_refused' });
    await expect(site.get(AdminService).impersonate(other.id, asLent)).rejects.toMatchObject({ code: 'forbidden' });
    expect([site.events.map(({ name }) => name), await who(site.ada)]).toEqual([['login.failed'], EMAIL]);
  });

  it('gives a bearer client a token, and no way from it to its own', async () => {
    const site = await startAdmin({ admin: { impersonation: true }, session: { bearer: true } });
    const bearer = (token) => ({ authorization: `Bearer ${token}` });
    const own = bearer(site.client.cookies.get('gatehouse_session'));
    const app = site.browser();
    const lent = bearer((await app.post('admin/users/2/impersonate', {}, own)).body.token);
    expect([await who(app, lent), await who(app, own)]).toEqual([EMAIL, ADMIN]);
    expect((await app.post('admin/stop-impersonating', {}, lent)).body.token).toBeUndefined();
    expect([await who(app, lent), await who(app, own), app.cookies.size]).toEqual([undefined, ADMIN, 0]);
  });
});
