import { describe, expect, it } from 'vitest';
import { createUser } from '../../../src/tools/testing';
import { ADMIN, ROLES, startAdmin } from '../../support/admin';
import { EMAIL, PASSWORD, startApp } from '../../support/app';
import { createDatabase } from '../../support/database';
import { on, optionsFile } from './gatehouse';

it("gatehouse migrate builds the admin's indexes only for an app that has it on", async () => {
  const database = await createDatabase();
  const options = { roles: ROLES, admin: true };
  const migrate = async (...flags) => (await on({ database }, ['migrate', '--json', ...flags])).json.migrations;
  expect((await migrate('--options', optionsFile())).filter((name) => /Indexes|Starts/.test(name))).toEqual([]);
  expect((await startApp({ ...options, migrate: false }, { database })).logs).toEqual([
    expect.stringMatching(/AdminIndexes.*--options/),
  ]);
  expect(await migrate('--options', optionsFile(options))).toEqual(['GatehouseAdminIndexes1797724800010']);
  expect((await startApp({ ...options, migrate: false }, { database })).logs).toEqual([]);
});

describe('gatehouse user', () => {
  it('makes the first admin, and repairs a site that has none, with the database alone', async () => {
    const site = await startApp({ roles: ROLES, admin: true });
    const made = await on(site, ['user', 'create', EMAIL, '--role', 'admin', '--role', ' editor,payer'], {
      input: PASSWORD,
    });
    expect([made.out, made.err]).toEqual([
      `Created user 1 (${EMAIL}) as admin, editor, payer.\n`,
      expect.stringContaining('Nobody has the role admin yet'),
    ]);
    const client = await site.login();
    expect((await client.get('admin/users')).status).toBe(200);
    expect((await on(site, ['user', 'revoke', EMAIL, ' ADMIN', '--json'])).json.user.roles).toEqual([
      'editor',
      'payer',
    ]);
    expect((await client.get('admin/users')).status).toBe(403);
    expect((await on(site, ['user', 'grant', '1', 'admin'])).out).toContain('are now: editor, payer, admin.');
    expect((await client.get('admin/users')).status).toBe(200);
    expect((await on(site, ['user', 'grant', '1', 'site admin'])).code).toBe(2);
    expect((await on(site, ['user', 'disable', '1'])).code).toBe(0);
  });

  it("holds a role to the app's options, before it makes anything", async () => {
    const site = await startAdmin({ invitations: true });
    const options = ['--options', optionsFile({ roles: ROLES, admin: true, invitations: true })];
    for (const argv of [
      ['grant', EMAIL, 'amdin'],
      ['create', 'grace@example.org', '--role', 'amdin'],
      ['list', '--role', 'amdin'],
    ]) {
      const { code, err } = await on(site, ['user', ...argv, ...options], { input: PASSWORD });
      expect([code, err]).toEqual([
        3,
        'error: There is no role "amdin". The options declare admin, editor, reader, payer.\n',
      ]);
    }
    expect((await on(site, ['user', 'grant', EMAIL, 'admin', '--options', optionsFile()])).err).toContain(
      'declare no roles',
    );
    expect(await site.rows('users')).toHaveLength(2);
    expect((await on(site, ['user', 'revoke', ADMIN, 'admin', ...options])).out).toContain('are now: none.');
  });

  it('lists users in pages, by role, status or the start of an address', async () => {
    const site = await startAdmin();
    await createUser(site.app, { email: 'adam@example.org', status: 'pending', roles: ['editor', 'admin'] });
    const list = (...flags) => on(site, ['user', 'list', ...flags]);
    expect((await list()).out).toBe(
      `1\t${ADMIN}\tactive\tadmin\n2\t${EMAIL}\tactive\n3\tadam@example.org\tpending\tadmin,editor\n`,
    );
    expect((await list('--role', 'admin', '--status', 'Pending', '--json')).json).toMatchObject({
      items: [{ id: 3 }],
      next: null,
    });
    const { out, err } = await list('--search', 'AD', '--limit', '1');
    expect([out[0], (await list('--search', 'AD', '--after', /--after (\S+)/.exec(err)[1])).out[0]]).toEqual([
      '2',
      '3',
    ]);
    expect([(await list('--search', 'z')).out, (await list('--status', 'gone')).err]).toEqual([
      'No user matches.\n',
      expect.stringContaining('status'),
    ]);
  });

  it('lists the users of a site that has no roles, and says what granting one needs', async () => {
    const site = await startApp();
    await site.createUser();
    expect((await on(site, ['user', 'list'])).out).toBe(`1\t${EMAIL}\tactive\n`);
    expect((await on(site, ['user', 'grant', '1', 'admin'])).err).toContain('no table for roles');
  });
});
