import { describe, expect, it } from 'vitest';
import { AdminService, AuditService, RoleService } from '../../src';
import { ROUTES } from '../../src/wiring/catalogs';
import { ADMIN, startAdmin } from '../support/admin';
import { DAY, EMAIL, MINUTE, PASSWORD, tally, times, travel } from '../support/app';
import { Authenticator, addPasskey } from '../support/authenticator';
import { enrol } from '../support/own-login';

const CHANGES = [
  ...[
    'disable',
    'enable',
    'logout',
    'unblock',
    'send-reset',
    'remove-two-factor',
    'revoke-api-keys',
    'impersonate',
  ].map((name) => `POST users/2/${name}`),
  ...['PUT users/2/roles', 'DELETE users/2', 'POST invitations', 'POST invitations/1/resend', 'DELETE invitations/1'],
];
const READS = ['users', 'users/2', 'audit', 'overview', 'invitations'].map((path) => `GET ${path}`);

it('every route needs an admin, and every change a fresh session from this site', async () => {
  const site = await startAdmin({ admin: { impersonation: true }, invitations: true });
  expect([...CHANGES, ...READS, 'stop-impersonating']).toHaveLength(
    ROUTES.routes.filter(({ path }) => path.startsWith('admin/')).length,
  );
  const outcomes = async (client, routes, headers?) =>
    tally(
      await Promise.all(
        routes.map((route) => client.send(route.split(' ')[0], `admin/${route.split(' ')[1]}`, undefined, headers)),
      ),
    );
  const editor = await site.member(['editor']);
  site.events.length = 0;
  expect(await outcomes(site.browser(), [...CHANGES, ...READS])).toEqual({ '401 not_logged_in': 18 });
  expect(await outcomes(editor, [...CHANGES, ...READS])).toEqual({ '403 forbidden': 18 });
  expect(await outcomes(site.client, CHANGES, { origin: 'https://evil.test' })).toEqual({
    '403 cross_site_request': 13,
  });
  travel(11 * MINUTE);
  expect(await outcomes(site.client, CHANGES)).toEqual({ '403 fresh_login_required': 13 });
  expect(await outcomes(site.client, READS)).toEqual({ 200: 5 });
  expect(site.events).toEqual([]);
});

describe('finding users', () => {
  async function startWithUsers() {
    const site = await startAdmin({ usernames: true, email: { checkSyntax: false } });
    const users = [
      ['a_b@example.org', 'zed'],
      ['axb@example.org', 'Adam_2'],
      ['a%@example.org'],
      ['adam@example.org', 'adamant'],
      ['2@example.org'],
      ['émile@bücher.example', 'STRAßE'],
      ['a-b@example.org'],
    ];
    for (const [email, username] of users) await site.accounts.create({ email, username });
    await site.accounts.disable(4);
    await site.get(RoleService).grant(6, 'editor');
    await site.get(RoleService).grant(4, 'editor');
    const get = async (query) => (await site.client.get(`admin/users?${new URLSearchParams(query)}`)).body;
    /** Follows `next` to the end. */
    async function find(query, after = '') {
      const { items, next } = await get({ limit: 2, ...query, after });
      return [...items.map(({ id }) => id), ...(next === null ? [] : await find(query, next))];
    }
    return { ...site, get, find };
  }

  it('goes by the start of an address or name, or by id, status or role, in pages', async () => {
    const { find } = await startWithUsers();
    const expected = [
      [{}, [1, 2, 3, 4, 5, 6, 7, 8, 9]],
      [{ search: 'a' }, [5, 9, 3, 2, 6, 4]],
      [{ search: ' ADA\u200b' }, [2, 6, 4]],
      [{ search: 'a_' }, [3]],
      [{ search: 'a%' }, [5]],
      [{ search: '%' }, []],
      [{ search: "' OR 1=1 --" }, []],
      [{ search: 'example' }, []],
      [{ search: 'adam_' }, [4]],
      [{ search: '2' }, [2, 7]],
      [{ search: '2', limit: 1 }, [2, 7]],
      [{ search: '99999999999' }, []],
      [{ search: 'E\u0301m' }, [8]],
      [{ search: 'Émile <émile@xn--bcher-kva.example>' }, [8]],
      [{ search: 'strass' }, [8]],
      [{ status: 'disabled', search: '', role: '' }, [4]],
      [{ role: 'Editor' }, [4, 6]],
      [{ role: 'editor', status: 'active' }, [6]],
      [{ role: 'editor', search: 'ada' }, [6, 4]],
      [{ role: 'payer', search: 'a' }, []],
      [{ status: 'active', search: 'ad', limit: 1 }, [2, 6]],
    ];
    for (const [query, ids] of expected) expect(await find(query), JSON.stringify(query)).toEqual(ids);
  });

  it('names what is wrong with a query', async () => {
    const { get } = await startWithUsers();
    const wrong = [
      'status=gone',
      'role=owner',
      'limit=0',
      'after=x',
      'after=x&search=a',
      'search=%00',
      'search=a&search=b',
      'stauts=active',
    ];
    for (const query of [...wrong, `search=${'a'.repeat(321)}`])
      expect((await get(query)).errors?.[0].field, query).toBe(query.split('=')[0]);
    expect(await get('after=99999999999')).toEqual({ items: [], next: null });
  });
});

it("a user's report has their ways in, sessions and activity, and no secret", async () => {
  const site = await startAdmin({ passkeys: true, session: { concurrent: true } });
  await site.accounts.update(1, { metadata: { note: 'for the host alone' } });
  await addPasskey(site.client, new Authenticator());
  const { totp } = await enrol(site, PASSWORD);
  const reader = await site.member(['admin']);
  await site.tryLogin({ email: ADMIN, password: 'wrong' });
  const { body, text } = await reader.get('admin/users/1');
  expect(body.user).toMatchObject({ email: ADMIN, roles: ['admin'], twoFactorEnabled: true, emailVerified: null });
  expect([body.methods, body.activity[0].event]).toEqual([['password', 'passkey'], 'login.failed']);
  const page = await site.member(['admin']).then((client) => client.get('/account/admin/user?id=1'));
  for (const shown of [text, page.text]) {
    expect(shown).not.toMatch(/\$2[aby]\$|[\da-f]{32}|host alone/);
    expect(shown).not.toContain(totp.secret.base32);
  }
  expect((await reader.get('admin/users/3')).body.sessions).toMatchObject([{ methods: ['test'], userId: 3 }]);
  for (const id of ['9', 'x', '1e0', '99999999999'])
    expect((await reader.get(`admin/users/${id}`)).outcome).toBe('404 user_not_found');
});

describe("an admin's action", () => {
  it('does what it says, and is audited with who did it', async () => {
    const site = await startAdmin({ blocking: { accountAfter: 2 } });
    const { act, ada } = site;
    const byAdmin = async (query) =>
      (await site.get(AuditService).list(query)).items
        .filter(({ details }) => details.actorId === 1)
        .map(({ event }) => event)
        .reverse();
    expect([await act(2, 'logout'), (await ada.get('me')).status]).toEqual(['200 user_logged_out', 401]);
    expect([await act(2, 'disable'), await site.tryLogin()]).toEqual(['200 user_disabled', '403 account_disabled']);
    expect(await act(2, 'send-reset')).toBe('403 account_disabled');
    expect(await act(2, 'enable')).toBe('200 user_enabled');
    await times(2, () => site.tryLogin({ password: 'wrong' }));
    expect(await site.tryLogin()).toBe('429 user_blocked');
    expect([await act(2, 'unblock'), await site.tryLogin()]).toEqual(['200 user_unblocked', '200 logged_in']);
    const sent = await site.client.post('admin/users/2/send-reset', {}, { 'accept-language': 'de' });
    expect([Object.keys(sent.body), await site.mails('reset')]).toMatchObject([
      ['code', 'message'],
      [{ to: EMAIL, language: 'en-GB' }],
    ]);
    expect(await act(2, 'remove-two-factor')).toBe('409 two_factor_not_enabled');
    await site.dataSource.query('UPDATE auth_users SET two_factor_enabled = TRUE WHERE id = 2');
    expect([await act(2, 'remove-two-factor'), await site.tryLogin()]).toEqual([
      '200 two_factor_disabled',
      '200 logged_in',
    ]);
    expect([await site.setRoles(2, ['editor']), await site.setRoles(2, ['owner'])]).toEqual([
      '200 roles_changed',
      '400 role_unknown',
    ]);
    const acts = await byAdmin({ userId: 2 });
    expect(acts).toEqual([
      ...['session.all-ended', 'account.disabled', 'account.enabled', 'account.unblocked'],
      ...['password.reset-requested', 'two-factor.disabled', 'role.granted'],
    ]);
    const page = await (await site.login()).get('/account');
    expect([page.text.includes('An administrator'), page.text.includes('198.51.100.9')]).toEqual([true, false]);
    expect([await act(2, 'delete'), await act(2, 'delete')]).toEqual(['200 user_deleted', '404 user_not_found']);
    expect(await byAdmin({})).toEqual([...acts, 'account.deleted']);
  });

  const REMOVALS = {
    demotion: (site, id, by) => site.setRoles(id, ['editor'], by),
    disabling: (site, id, by) => site.act(id, 'disable', by),
    deletion: (site, id, by) => site.act(id, 'delete', by),
    'deleting their own account': async (_, id, by) =>
      (await by.post('delete-account', { password: PASSWORD })).outcome,
  };
  const activeAdmins = async (site) =>
    (await site.get(AdminService).findUsers({ role: 'admin', status: 'active' })).items.length;

  it('never removes the last active admin, though the host can', async () => {
    const site = await startAdmin();
    await site.accounts.disable((await site.member(['admin'])).id);
    for (const remove of Object.values(REMOVALS)) expect(await remove(site, 1, site.client)).toBe('409 last_admin');
    expect((await site.submit('delete-account', { password: PASSWORD })).status).toBe(409);
    expect((await site.client.get('me')).body.user).toMatchObject({ status: 'active', roles: ['admin'] });
    expect([await site.setRoles(3, []), await site.act(3, 'delete')]).toEqual([
      '200 roles_changed',
      '200 user_deleted',
    ]);
    await site.get(RoleService).revoke(1, 'admin');
    expect(await REMOVALS['deleting their own account'](site, 2, site.ada)).toBe('200 account_deleted');
  });

  it('leaves one when all admins remove themselves, or each other, at once', async () => {
    const site = await startAdmin();
    await site.get(RoleService).revoke(1, 'admin');
    const ways = Object.values(REMOVALS);
    for (let round = 0; round < 4; round++) {
      const admins = await times(4, () => site.member(['admin']));
      const outcomes = await times(4, (index) =>
        ways[(index + round) % 4](site, admins[round < 2 ? index : index ^ 1].id, admins[index]),
      );
      const left = await activeAdmins(site);
      expect(left, outcomes.join()).toBeGreaterThan(0);
      if (round < 2) expect([left, tally(outcomes)['409 last_admin']]).toEqual([1, 1]);
      await site.dataSource.query('DELETE FROM auth_user_roles');
    }
  });
});

it('the overview counts by the days of the site, and the audit trail has filters', async () => {
  travel(Date.parse('2027-03-01T18:10:00Z') - Date.now());
  const site = await startAdmin({ site: { timezone: 'Asia/Kathmandu' }, session: { lifetime: '60 days' } });
  await site.tryLogin();
  travel(10 * MINUTE);
  await times(2, () => site.tryLogin({ password: 'wrong' }));
  await site.tryLogin({ email: 'nobody@example.org' });
  await site.member();
  const overview = async () => (await site.client.get('admin/overview')).body.days;
  expect((await overview()).slice(-3)).toEqual([
    { day: '2027-02-28', registrations: 0, logins: 0, failures: 0 },
    { day: '2027-03-01', registrations: 2, logins: 1, failures: 0 },
    { day: '2027-03-02', registrations: 1, logins: 0, failures: 3 },
  ]);
  travel(29 * DAY);
  expect([(await overview()).length, (await overview())[0]]).toMatchObject([
    30,
    { day: '2027-03-02', registrations: 1, failures: 3 },
  ]);

  const trail = async (query) => (await site.client.get(`admin/audit?${query}`)).body;
  const events = async (query) => (await trail(query)).items.map(({ event }) => event);
  expect(await events('userId=2&to=2027-03-01')).toEqual(['login.succeeded', 'account.created']);
  expect(await events('userId=2&from=2027-03-02&to=2027-03-02&event=')).toEqual(['login.failed', 'login.failed']);
  expect(await events(`event=login.failed&after=${(await trail('event=login.failed&limit=2')).next}`)).toHaveLength(1);
  expect(await events('userId=nobody')).toEqual([]);
  for (const query of ['from=2027-02-30', 'to=yesterday', 'event=%25', 'since=1', 'user=2'])
    expect((await trail(query)).errors?.[0].field).toBe(query.split('=')[0]);
});
