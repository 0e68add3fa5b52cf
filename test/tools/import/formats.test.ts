import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import vectors from '../../core/password/foreign-hashes.json';
import { FIREBASE } from '../../core/password/published-hashes';
import { hex } from '../../core/password/support';
import { PASSWORD, startApp } from '../../support/app';
import { startOAuth } from '../../support/oauth';
import { optionsFile } from '../cli/gatehouse';
import { testBetterAuth } from './better-auth-suite';
import { HASH, databaseWith, fileWith, jsonl, moveIn } from './support';

const GITHUB = 'https://github.com/login/oauth';
const loginOn = async ({ target }, options = {}) => {
  const site = await startApp(options, { database: target });
  return (name, password = PASSWORD) => site.tryLogin({ email: `${name}@example.org`, password });
};

testBetterAuth('sqlite');

it('logs in with every hash that other systems made, and replaces it', async () => {
  const moved = await moveIn('jsonl', jsonl(vectors.map(({ hash }, id) => ({ id, email: `${id}@example.org`, hash }))));
  expect(moved.hashes.unmatchable).toBe(0);
  const logIn = await loginOn(moved, { password: { devisePepper: vectors.find(({ pepper }) => pepper).pepper } });
  for (const [id, { password, hash }] of vectors.entries())
    expect(await logIn(id, password), hash).toBe('200 logged_in');
  expect((await moved.rows('users')).map(({ password_hash }) => password_hash.slice(0, 7))).toEqual(
    vectors.map(() => '$2b$04$'),
  );
});

// Written by `dumpdata` of Django 3.2, with django-allauth and django-otp.
const DUMP = 'test/tools/import/django-dump.json';

it.each(['a dump', 'a dump with natural keys', 'tables'])('reads Django from %s', async (kind) => {
  const records = JSON.parse(readFileSync(DUMP, 'utf8'));
  const names = (model) =>
    Object.fromEntries(
      records.filter((each) => each.model === model).map(({ pk, fields }) => [pk, [fields.username ?? fields.name]]),
    );
  const natural = () =>
    jsonl(
      records.map(({ fields: { user, groups, ...fields }, ...record }) => ({
        ...record,
        fields: {
          ...fields,
          user: names('auth.user')[user],
          groups: groups?.map((group) => names('auth.group')[group]),
        },
      })),
    );
  async function tables() {
    const made = { auth_user_groups: ['id, user_id, group_id', [1, 2, 1]] };
    for (const { model, pk, fields } of records) {
      const plain = Object.entries(fields).filter(([, value]) => !Array.isArray(value));
      const columns = ['id', ...plain.map(([name]) => (name === 'user' ? 'user_id' : `"${name}"`))].join();
      (made[model.replace('.', '_')] ??= [columns]).push([pk, ...plain.map(([, value]) => value)]);
    }
    return (await databaseWith('sqlite', made)).url;
  }
  const moved = await moveIn('django', kind === 'tables' ? await tables() : kind === 'a dump' ? DUMP : natural());
  expect(await moved.people()).toEqual({
    1: 'ada active verified #admin #staff @ada',
    2: `grace active unverified #shop-editors ${GITHUB}/583231`,
    3: 'gone disabled unknown @gone',
  });
  expect([moved.left, moved.without]).toEqual([['4 blank'], ['1 second_factor', '2 username']]);
  expect(await (await loginOn(moved))('ada')).toBe('200 logged_in');
});

it("reads Laravel's users, with the roles that are theirs alone", async () => {
  const { url } = await databaseWith('sqlite', {
    users: [
      'id, name, email, email_verified_at, password, remember_token, two_factor_secret, created_at, deleted_at',
      [
        1,
        'Ada',
        'ada@example.org',
        '2024-01-02 03:04:05',
        HASH.replace('$2b', '$2y'),
        'remembered',
        'sealed',
        '2024-01-02 03:04:05',
        null,
      ],
      [2, 'Grace', 'grace@example.org', null, HASH, null, null, null, null],
      [3, 'Gone', 'gone@example.org', null, HASH, null, null, null, '2024-05-05 00:00:00'],
    ],
    roles: ['id, name', [1, 'admin'], [2, 'editor']],
    model_has_roles: [
      'role_id, model_type, model_id, company_id',
      [2, 'App\\Models\\User', 1, null],
      [1, 'App\\Models\\AdminUser', 1, null],
      [1, 'App\\Models\\User', 2, 7],
      [1, 'App\\Models\\Admin\\User', 2, null],
    ],
  });
  const moved = await moveIn('laravel', url);
  expect(await moved.people()).toEqual({ 1: 'ada active verified #editor', 2: 'grace active unverified' });
  expect([moved.left, moved.without]).toEqual([['3 deleted_at_source'], ['1 second_factor', '2 role']]);
  expect(moved.unusedColumns).toEqual(['name', 'remember_token']);
  expect(JSON.stringify(await moved.rows('users'))).not.toMatch(/remembered|sealed/);
  expect(await (await loginOn(moved))('ada')).toBe('200 logged_in');
});

it("reads Devise's users, of whom the unconfirmed and the locked stay out", async () => {
  const { hash, password, pepper } = vectors.find(({ format }) => format === 'devise');
  const { url } = await databaseWith('sqlite', {
    users: [
      'id, email, encrypted_password, confirmed_at, locked_at, provider, uid, admin',
      [1, 'ada@example.org', hash, '2024-01-02 03:04:05.123456', null, 'google_oauth2', '108', 't'],
      [2, 'new@example.org', hash, null, null, 'email', 'new@example.org', 'f'],
      [3, 'locked@example.org', hash, '2024-01-02', '2024-01-03', null, null, 0],
    ],
    roles: ['id, name, resource_type', [1, 'editor', null], [2, 'admin', 'Forum']],
    users_roles: ['user_id, role_id', [2, 1], [2, 2]],
  });
  const moved = await moveIn('devise', url);
  expect(await moved.people()).toEqual({
    1: 'ada active verified #admin https://accounts.google.com/108',
    2: 'new pending unverified #editor',
    3: 'locked disabled verified',
  });
  expect(moved.without).toEqual(['2 role', '3 ban_end']);
  expect(await (await loginOn(moved, { password: { devisePepper: pepper } }))('ada', password)).toBe('200 logged_in');
});

it("reads WordPress's users under any prefix, with their ids", async () => {
  const { hash, password } = vectors.findLast(({ format }) => format === 'wordpress');
  const { url } = await databaseWith('sqlite', {
    blog_users: [
      'ID, user_login, user_pass, user_email, user_registered, user_status, spam',
      [5, 'ada', hash, 'ada@example.org', '2024-01-02 03:04:05', 0, 0],
      [9, 'Old Timer', hex('md5', PASSWORD), 'old@example.org', '0000-00-00 00:00:00', 0, 0],
      [12, 'spammer', hash, 'spam@example.org', '2024-01-02 03:04:05', 0, 1],
      [40, 'nobody', hash, '', '2024-01-02 03:04:05', 0, 0],
    ],
    blog_usermeta: [
      'umeta_id, user_id, meta_key, meta_value',
      [1, 5, 'blog_capabilities', 'a:2:{s:6:"editor";b:1;s:13:"administrator";b:0;}'],
      [2, 5, 'blog_2_capabilities', 'a:1:{s:13:"administrator";b:1;}'],
      [3, 5, '_two_factor_enabled_providers', 'a:1:{i:1;s:15:"Two_Factor_Totp";}'],
      [4, 9, '_two_factor_enabled_providers', 'a:0:{}'],
    ],
  });
  expect((await moveIn('wordpress', url)).problem).toMatch(/no table wp_users.*--from-table/);
  const moved = await moveIn('wordpress', url, ['--from-table', 'blog_users', '--keep-ids']);
  expect(await moved.people()).toEqual({
    5: 'ada active unknown #editor @ada',
    9: 'old active unknown',
    12: 'spam disabled unknown @spammer',
  });
  expect(moved.without).toEqual(['5 second_factor', '9 username']);
  const site = await startApp({}, { database: moved.target });
  expect([await site.tryLogin({ password }), await site.tryLogin({ email: 'old@example.org' })]).toEqual([
    '200 logged_in',
    '200 logged_in',
  ]);
  expect([
    (await site.accounts.findByExternalId('9')).id,
    (await site.createUser({ email: 'new@example.org' })).id,
  ]).toEqual([9, 41]);
});

it("reads Auth0's export of hashes, and that of users", async () => {
  const moved = await moveIn(
    'auth0',
    jsonl([
      { _id: { $oid: '60425d' }, email: 'ada@example.org', email_verified: true, passwordHash: HASH, connection: 'db' },
      {
        _id: { $oid: '60425e' },
        alt_id: 'g1',
        identifiers: [
          { type: 'email', value: 'grace@example.org' },
          { type: 'username', value: 'grace' },
        ],
      },
      {
        user_id: 'github|7',
        email: 'linus@example.org',
        blocked: true,
        multifactor: ['guardian'],
        app_metadata: { roles: ['editor'] },
        user_metadata: { roles: ['admin'] },
        identities: [
          { provider: 'github', user_id: 7 },
          { provider: 'auth0', user_id: 'x' },
        ],
      },
    ]),
  );
  expect(await moved.people()).toEqual({
    'auth0|60425d': 'ada active verified',
    'auth0|g1': 'grace active unverified @grace',
    'github|7': `linus disabled unknown #editor ${GITHUB}/7`,
  });
  expect(moved.without).toEqual(['github|7 second_factor']);
  expect(await (await loginOn(moved))('ada')).toBe('200 logged_in');
});

it.each(['JSON', 'CSV'])("reads Firebase's %s", async (kind) => {
  const { hash, salt, password, parameters } = FIREBASE;
  const claims = '{"role":"editor","admin":true}';
  const users = [
    {
      localId: 'kYi4',
      email: 'ada@example.org',
      emailVerified: true,
      passwordHash: hash,
      salt,
      createdAt: '1508893925000',
      customAttributes: claims,
      providerUserInfo: [
        { providerId: 'apple.com', rawId: '00.a1' },
        { providerId: 'microsoft.com', rawId: 'm1' },
      ],
    },
    {
      localId: 'KYI4',
      email: 'off@example.org',
      passwordHash: 'UkVEQUNURUQ=',
      salt,
      createdAt: '1508893925000',
      disabled: true,
    },
  ];
  const line = (cells) => Object.assign(Array(37).fill(''), cells).join();
  const csv = [
    line({
      0: 'kYi4',
      1: 'ada@example.org',
      2: true,
      3: hash,
      4: salt,
      5: '"Lovelace, Ada"',
      23: 1508893925000,
      27: claims,
      28: '00.a1',
      32: 'm1',
    }),
    line({ 0: 'KYI4', 1: 'off@example.org', 2: false, 3: 'UkVEQUNURUQ=', 4: salt, 23: 1508893925000, 26: true }),
  ];
  const moved = await moveIn(
    'firebase',
    fileWith(kind === 'CSV' ? csv.join('\n') : JSON.stringify({ users }, null, 2)),
  );
  expect(await moved.people()).toEqual({
    kYi4: 'ada active verified #admin #editor https://appleid.apple.com/00.a1',
    KYI4: 'off disabled unverified',
  });
  expect([moved.without, moved.warnings.join()]).toEqual([
    ['KYI4 password', 'kYi4 identity'],
    expect.stringContaining('password.firebase'),
  ]);
  expect(Number((await moved.rows('users'))[0].created_at)).toBe(1508893925000);
  expect(await (await loginOn(moved, { password: { firebase: parameters } }))('ada', password)).toBe('200 logged_in');
});

it("takes no row of Firebase's CSV for a title, and none whose cells have moved", async () => {
  const row = (name) => `id,ada@example.org,false,,,${name}${','.repeat(18)}1508893925000,,,true,,`;
  expect((await moveIn('firebase', fileWith(`Export\n${row('Ada')}`))).users.imported).toBe(1);
  for (const name of ['Lovelace, Ada', `Ada${','.repeat(18)}1,,,false,{"admin":true}`])
    expect((await moveIn('firebase', fileWith(`${row(name)}\n${row('Ada')}`))).problem).toMatch(
      /^Line 1 does not have/,
    );
});

it("links an identity under the issuer that the app's provider has, so that it logs in", async () => {
  const site = await startOAuth();
  await site.trip();
  const [{ subject }] = await site.rows('identities');
  await site.accounts.forceDelete(1);
  const from = jsonl([
    { user_id: 'acme|1', email: 'moved@example.org', identities: [{ provider: 'acme', user_id: subject }] },
  ]);
  expect((await moveIn('auth0', from)).without).toEqual(['acme|1 identity']);
  await moveIn(
    'auth0',
    from,
    ['--options', optionsFile({ oauth: { providers: { acme: site.provider.options } } })],
    site.database,
  );
  const tab = site.tab();
  await tab.trip();
  expect(await tab.who()).toBe('moved@example.org');
});
