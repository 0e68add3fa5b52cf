import { randomUUID } from 'node:crypto';
import { DataSource } from 'typeorm';
import { describe, expect, it, vi } from 'vitest';
import { AuthModule, User } from '../../src';
import { EMAIL, PASSWORD, startApp, startLoggedIn, times, tally } from '../support/app';
import { createDatabase } from '../support/database';
import { gatehouse, optionsFile } from '../tools/cli/gatehouse';

describe('a connection of our own', () => {
  it('serves a host without TypeORM, by a URL from a factory, and closes with it', async () => {
    const database = await createDatabase();
    const auth = (options) =>
      AuthModule.forRootAsync({ useFactory: async () => ({ ...options, database: ` ${database.url}\n` }) });
    const site = await startLoggedIn({}, { database, auth, typeorm: false });
    expect((await site.client.get('/orders')).body.user.email).toBe(EMAIL);
    await site.post('request-reset', { email: EMAIL });
    await site.close();
    expect([site.dataSource.isInitialized, site.logs]).toEqual([false, []]);

    const env = { DATABASE_URL: 'sqlite:of-another-orm.db' };
    const argv = ['user', 'logout', EMAIL, '--json', '--options', optionsFile({ database: database.url })];
    expect((await gatehouse(argv, { env })).json.sessions).toBe(1);
  });

  it("leaves a host's data source alone, and is closed again if start-up fails", async () => {
    const [own, hosts] = [await createDatabase(), await createDatabase('sqlite')];
    const typeorm = { name: 'other', synchronize: true };
    const site = await startLoggedIn({ database: own.options }, { database: hosts, typeorm });
    expect([await hosts.query('SELECT name FROM sqlite_master'), (await site.rows('users')).length]).toEqual([[], 1]);

    const closing = vi.spyOn(DataSource.prototype, 'destroy');
    await expect(startApp({ database: own.url, strict: 'maybe' }, { database: own, typeorm: false })).rejects.toThrow(
      'strict: must be',
    );
    expect(closing).toHaveBeenCalledOnce();
  });

  it.each([
    ['mongodb://ada:hunter2@127.0.0.1/shop', /database: is not usable/],
    [{ type: 'postgres', synchronize: true }, /database: cannot have synchronize/],
    ['postgres://ada:hunter2@127.0.0.1:1/shop', /Cannot open the database.*ECONNREFUSED/],
    [' ', /give a URL in its database option/],
  ])('says what is wrong with %j', async (database, problem) => {
    const error = await startApp({ database }, { database: {}, typeorm: false }).catch((error) => error);
    expect(error.stack).toMatch(problem);
    expect(error.stack).not.toContain('hunter2');
  });
});

describe('an external id', () => {
  it('is unique, comes with the session, and can be neither seen nor set by its user', async () => {
    const site = await startApp();
    const id = randomUUID();
    const create = (n, externalId) =>
      site.createUser({ email: `${n}@example.org`, externalId }).then(
        () => 'made',
        ({ code }) => code,
      );
    const user = await site.createUser({ externalId: ` ${id}\n` });
    expect(await site.accounts.findByExternalId(id.toUpperCase())).toEqual({ ...user, externalId: id });
    expect((await site.dataSource.manager.findOneBy(User, { externalId: id })).email).toBe(EMAIL);
    const client = await site.login();
    expect([(await client.get('/orders')).body.user.externalId, (await client.get('me')).body.user.externalId]).toEqual(
      [id, undefined],
    );
    expect((await client.send('PATCH', 'me', { externalId: 'x' })).status).toBe(400);
    expect((await site.post('register', { email: 'b@example.org', password: PASSWORD, externalId: 'x' })).status).toBe(
      400,
    );

    expect(tally(await times(4, (n) => create(n, 'kYi4')))).toEqual({ made: 1, external_id_taken: 3 });
    const others = [id.toUpperCase(), 'KYI4', null, null, '', 'x'.repeat(256), 'a\0b'];
    expect(await Promise.all(others.map((given, n) => create(n + 4, given)))).toEqual([
      ...['external_id_taken', 'made', 'made', 'made'],
      ...Array(3).fill('request_invalid'),
    ]);
    for (const unknown of ['kyi4', '', undefined, null, {}])
      expect(await site.accounts.findByExternalId(unknown)).toBeNull();
  });

  it('is made for each new account, and no account is made without one', async () => {
    const ids = ['first', 'first', ''];
    const site = await startApp({ newExternalId: () => ids.shift() });
    const register = async (name) =>
      (await site.post('register', { email: `${name}@example.org`, password: PASSWORD })).status;
    expect([await register('a'), await register('b'), await register('c')]).toEqual([201, 503, 503]);
    await site.createUser({ externalId: 'given' });
    expect(site.events.map(({ user }) => user.externalId)).toEqual(['first', 'given']);
    expect(await site.rows('users')).toHaveLength(2);
  });
});
