import { drizzle } from 'drizzle-orm/node-postgres';
import { randomUUID } from 'node:crypto';
import { expect, it, onTestFinished } from 'vitest';
import { PASSWORD, startApp } from '../support/app';
import { OrdersController, UserRows, orders, users } from '../support/drizzle-users';
import { testBetterAuth } from '../tools/import/better-auth-suite';
import { describePeople } from '../tools/import/engine-suite';
import { HASH, databaseWith, moveIn } from '../tools/import/support';

for (const engine of ['postgres', 'mysql']) {
  testBetterAuth(engine);
  describePeople(engine);
}

const IDS = Array.from({ length: 5 }, (_, n) => `0000000${n}-aaaa-4bbb-8ccc-dddddddddddd`);

it('moves in beside Drizzle, whose users table and UUID keys stay', async () => {
  const database = await databaseWith('postgres', {
    users: ['id uuid PRIMARY KEY, email text NOT NULL, password_hash text NOT NULL', [IDS[0], 'ada@example.org', HASH]],
    orders: ['item text, user_id uuid REFERENCES users (id)', ['Teapot', IDS[0]]],
  });
  expect((await moveIn('table', database.url, [], database)).users.imported).toBe(1);
  await database.query('ALTER TABLE users DROP COLUMN email, DROP COLUMN password_hash');

  const db = drizzle(database.url);
  onTestFinished(() => db.$client.end());
  const site = await startApp(
    { database: database.url, newExternalId: randomUUID, registration: { activation: false } },
    {
      database,
      typeorm: false,
      controllers: [OrdersController],
      providers: [UserRows, { provide: 'DB', useValue: db }],
    },
  );
  const itemsOf = async (email) => (await (await site.login({ email })).get('/my-orders')).body.map(({ item }) => item);
  await site.post('register', { email: 'grace@example.org', password: PASSWORD });
  const grace = await site.accounts.findByEmail('grace@example.org');
  await db.insert(orders).values({ item: 'Kettle', userId: grace.externalId });
  expect([await itemsOf('ada@example.org'), await itemsOf(grace.email)]).toEqual([['Teapot'], ['Kettle']]);

  await expect(site.accounts.forceDelete(grace.id)).rejects.toThrow();
  await db.delete(orders);
  await site.accounts.forceDelete(grace.id);
  expect(await db.select().from(users)).toEqual([{ id: IDS[0] }]);
  await site.close();
  const connections =
    'SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()';
  await expect.poll(async () => Number((await db.execute(connections)).rows[0].count)).toBe(db.$client.totalCount - 1);
});

it("reads Supabase's schema", async () => {
  const [confirmed, app] = ['2024-01-02 03:04:05+00', '{"provider": "email"}'];
  const { url } = await databaseWith('postgres', {
    'auth.users': [
      'id uuid, role text, email text, encrypted_password text, email_confirmed_at timestamptz, confirmed_at timestamptz, ' +
        'banned_until timestamptz, deleted_at timestamptz, raw_app_meta_data jsonb, raw_user_meta_data jsonb',
      [
        IDS[0],
        'authenticated',
        'ada@example.org',
        HASH.replace('$2b', '$2a'),
        confirmed,
        confirmed,
        confirmed,
        null,
        '{"role": "editor"}',
        '{"role": "admin"}',
      ],
      [IDS[1], 'authenticated', 'phone@example.org', '{"key_id": "1"}', null, confirmed, null, null, app, '{}'],
      [IDS[2], 'authenticated', 'banned@example.org', '', confirmed, confirmed, 'infinity', null, app, '{}'],
      [IDS[3], 'authenticated', 'gone@example.org', '', confirmed, confirmed, null, confirmed, app, '{}'],
      [IDS[4], 'authenticated', null, null, null, null, null, null, app, '{}'],
    ],
    'auth.identities': [
      'id uuid, user_id uuid, provider text, provider_id text',
      [IDS[1], IDS[0], 'email', IDS[0]],
      [IDS[2], IDS[0], 'discord', '80351'],
    ],
    'auth.mfa_factors': ['user_id uuid, status text', [IDS[0], 'verified'], [IDS[2], 'unverified']],
  });
  const moved = await moveIn('supabase', url);
  expect(await moved.people()).toEqual({
    [IDS[0]]: 'ada active verified #editor https://discord.com/80351',
    [IDS[1]]: 'phone pending unverified',
    [IDS[2]]: 'banned disabled verified',
  });
  expect([moved.left, moved.without]).toEqual([
    [`${IDS[3]} deleted_at_source`, `${IDS[4]} blank`],
    [`${IDS[0]} second_factor`, `${IDS[1]} password`, `${IDS[2]} ban_end`],
  ]);
  expect(await (await startApp({}, { database: moved.target })).tryLogin()).toBe('200 logged_in');
});

it("reads MySQL's binary ids, hashes and flags, and stops cleanly in the middle of a table", async () => {
  const source = await databaseWith('mysql', {
    users: ['id binary(16), email text, password binary(60), verified bit(1), status text'],
  });
  await source.query(
    `INSERT INTO users VALUES (UNHEX('${IDS[1].replaceAll('-', '')}'), 'ada@example.org', '${HASH}', 1, 'Active')`,
  );
  const moved = await moveIn('table', source.url);
  expect([await moved.people(), moved.hashes.formats]).toEqual([{ [IDS[1]]: 'ada active verified' }, { bcrypt: 1 }]);
  await source.query("INSERT INTO users SELECT UNHEX(MD5(seq)), 'a@example.org', NULL, 0, 'odd' FROM seq_1_to_5000");
  expect((await moveIn('table', source.url)).problem).toMatch(
    /^In the row with the id [\da-f-]{36}, the column status/,
  );
});
