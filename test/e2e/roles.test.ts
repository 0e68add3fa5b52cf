import { describe, expect, it } from 'vitest';
import { RoleService } from '../../src';
import { ROLES, startAdmin } from '../support/admin';
import { EMAIL, PASSWORD, startApp, times } from '../support/app';

describe('@Roles() and @Permissions()', () => {
  it('want any role and all permissions, with no SessionGuard, and whatever @Public() says', async () => {
    const site = await startAdmin();
    const routes = [
      ['GET', '/posts/staff'],
      ['POST', '/posts/buy'],
      ['GET', '/desk/open'],
      ['GET', '/desk/till'],
      ['GET', '/top/open'],
    ];
    const statuses = async (client) =>
      (await Promise.all(routes.map(([method, path]) => client.send(method, path)))).map(({ status }) => status);
    expect(await statuses(site.browser())).toEqual([401, 401, 401, 401, 401]);
    expect(await statuses(site.ada)).toEqual([403, 403, 403, 403, 403]);
    expect(await statuses(site.client)).toEqual([200, 403, 403, 403, 403]);
    expect(await statuses(await site.member(['payer']))).toEqual([403, 403, 403, 403, 403]);
    expect(await statuses(await site.member(['reader', 'payer']))).toEqual([403, 201, 403, 403, 403]);
    expect(await statuses(await site.member(['editor']))).toEqual([200, 403, 200, 403, 403]);
    const all = await site.member(Object.keys(ROLES));
    expect(await statuses(all)).toEqual([200, 201, 200, 200, 200]);
    expect((await all.post('/posts/buy', {}, { origin: 'https://evil.test' })).outcome).toBe('403 cross_site_request');
    expect((await site.ada.get('/posts/staff', { 'accept-language': 'en' })).body.code).toBe('forbidden');
  });

  it("read the roles in the session's one query, so a change holds from the next request", async () => {
    const site = await startAdmin();
    await site.get(RoleService).grant(2, ' Editor ');
    const queries = [];
    site.dataSource.subscribers.push({
      beforeQuery: ({ query }) => void (query.includes('auth_outbox') || queries.push(query)),
    });
    expect((await site.ada.get('/desk/open')).status).toBe(200);
    expect(queries).toHaveLength(1);
    await site.get(RoleService).revoke(2, 'editor');
    expect((await site.ada.get('/desk/open')).outcome).toBe('403 forbidden');
  });
});

describe('user.roles', () => {
  it("is in replies, and no request of the user's own can set it", async () => {
    const site = await startAdmin({ registration: { activation: false } });
    await site.get(RoleService).set(2, ['payer', 'editor', 'PAYER']);
    const account = { email: 'grace@example.org', password: PASSWORD };
    for (const more of [{ roles: ['admin'] }, { profile: { roles: ['admin'] } }]) {
      expect((await site.post('register', { ...account, ...more })).outcome).toBe('400 request_invalid');
      expect((await site.ada.send('PATCH', 'me', more)).outcome).toBe('400 request_invalid');
    }
    expect(await site.setRoles(2, ['admin'], site.ada)).toBe('403 forbidden');
    await site.post('register', account);
    expect((await site.post('login', account)).body.user.roles).toEqual([]);
    expect((await site.post('login', { email: EMAIL, password: PASSWORD })).body.user.roles).toEqual([
      'editor',
      'payer',
    ]);
  });

  it('is whole however many there are, and has none that is no longer declared', async () => {
    const names = Array.from({ length: 40 }, (_, index) => `${index}`.padEnd(64, 'x'));
    const site = await startApp({ roles: Object.fromEntries([...names, 'admin', '123'].map((name) => [name, []])) });
    await site.createUser();
    await site.get(RoleService).set(1, [...names, 'admin', '123']);
    expect((await site.accounts.findById(1)).roles).toEqual(['123', ...names, 'admin']);

    const later = await startApp({ roles: { admin: [], editor: [] } }, { database: site.database });
    expect((await later.get(RoleService).set(1, ['editor'])).roles).toEqual(['editor']);
    await later.get(RoleService).revoke(1, '123');
    expect((await site.accounts.findById(1)).roles).toEqual(names);
  });
});

describe('RoleService', () => {
  it('tells of each change once, also in parallel', async () => {
    const site = await startAdmin();
    const roles = site.get(RoleService);
    site.events.length = 0;
    await times(6, (index) => roles.grant(2, index % 2 ? 'editor' : 'payer'));
    await times(3, () => roles.set(2, ['payer', 'reader']));
    expect(site.events.map(({ name, role }) => `${name} ${role}`).sort()).toEqual([
      'role.granted editor',
      'role.granted payer',
      'role.granted reader',
      'role.revoked editor',
    ]);
    expect(roles.permissionsOf(await site.accounts.findById(2))).toEqual(['posts:read', 'pay']);
  });

  it('refuses what is not declared, and changes nothing then', async () => {
    const roles = (await startAdmin()).get(RoleService);
    const codeOf = (call) =>
      call.then(
        () => 'done',
        ({ code }) => code,
      );
    for (const name of ['owner', 'constructor', '', undefined, ['admin']]) {
      expect([await codeOf(roles.grant(2, name)), await codeOf(roles.revoke(2, name))]).toEqual([
        'role_unknown',
        'role_unknown',
      ]);
      expect(await codeOf(roles.set(1, ['editor', name]))).toBe('role_unknown');
    }
    expect([await codeOf(roles.set(1, 'admin')), await codeOf(roles.grant(9, 'admin'))]).toEqual([
      'request_invalid',
      'user_not_found',
    ]);
    expect((await roles.revoke(1, 'editor')).roles).toEqual(['admin']);
    expect(await codeOf((await startApp()).get(RoleService).grant(1, 'admin'))).toBe('function_disabled');
  });
});
