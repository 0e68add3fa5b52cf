import { existsSync, readdirSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { hex } from '../../core/password/support';
import { PASSWORD, startApp } from '../../support/app';
import { createDatabase, scratchFolder } from '../../support/database';
import { gatehouse, optionsFile } from '../cli/gatehouse';
import { describePeople } from './engine-suite';
import { HASH, fileWith, jsonl, moveIn } from './support';

describePeople('sqlite');

it('prints a report for people, and leaves no file behind in a dry run', async () => {
  const from = fileWith(
    `id,email,hash,role,totp_secret,phone\n1,ada@example.org,${HASH},Admin,JBSWY3DP,5\n2,ADA@example.org,,,,\n`,
  );
  const [target, temporary] = [await createDatabase('sqlite'), scratchFolder()];
  const options = optionsFile({ database: target.url, roles: { editor: [] } });
  vi.stubEnv('TMPDIR', temporary);
  const { code, out, err } = await gatehouse([
    'import',
    '--format',
    'CSV',
    '--from',
    from,
    '--options',
    options,
    '--dry-run',
  ]);
  expect([code, readdirSync(temporary), existsSync(target.options.database)]).toEqual([0, [], false]);
  for (const text of [
    /Left out \(duplicate\).*\n {2}line 3 \(id 2\) for line 2 \(id 1\);/,
    /Came without their second factor.*\n {2}line 2 \(id 1\);/,
    /Columns left behind.*: phone\./,
    /Roles: admin × 1/,
  ])
    expect(out).toMatch(text);
  expect(err).toMatch(/100% 2\/2 rows[^]*declares them: admin/);
  expect(out + err).not.toMatch(/JBSWY3DP|\$2b|@example/);
});

it("keeps a salted hash, and one of no known format if the app's options can read it", async () => {
  const password = { legacy: 'sha1(salt+password)' };
  const withRecipe = (json) =>
    `module.exports = ${json.replace(/"sha1.*?"/, '[$&, { name: "own", pattern: /^own:/, hash: String }]')}`;
  const from = jsonl([
    { email: 'ada@example.org', password: hex('sha1', `NaCl${PASSWORD}`), salt: 'NaCl' },
    { email: 'grace@example.org', password: 'own:format' },
    { email: 'linus@example.org', password: 'in the clear' },
  ]);
  const moved = await moveIn('jsonl', from, ['--options', optionsFile({ password }, 'options.cjs', withRecipe)]);
  expect([moved.without, (await moved.rows('users'))[1].password_hash]).toEqual([['line 3 password'], 'own:format']);
  expect(await (await startApp({ password }, { database: moved.target })).tryLogin()).toBe('200 logged_in');
});

it("takes no id that is in use with --keep-ids, and no table of the host's for a feature's", async () => {
  const site = await startApp();
  await site.createUser();
  const from = jsonl([1, 2, 'x'].map((id) => ({ id, email: `${id}@example.org`, username: `name${id}` })));
  await site.dataSource.query('CREATE TABLE auth_usernames (mine text)');
  expect((await moveIn('jsonl', from, ['--keep-ids', '--dry-run'], site.database)).left).toEqual([
    '1 id_taken',
    'x invalid_id',
  ]);
  expect((await moveIn('jsonl', from, [], site.database)).problem).toMatch(/did not make: auth_usernames/);
  expect(await site.rows('users')).toHaveLength(1);
});

it.each([
  [{ locked: false, banned_until: '2099-01-01' }, 'disabled unknown'],
  [{ banned: true, suspended_until: '2020-01-01' }, 'disabled unknown'],
  [{ banned: false, ban_expires: '2099-01-01' }, 'active unknown'],
  [{ blocked_at: '2020-01-01' }, 'disabled unknown'],
  [{ is_active: null }, 'disabled unknown'],
  [{ status: 'Unverified' }, 'pending unverified'],
  [{ confirmed_at: null, verified: true }, 'active unverified'],
  [{ email_verified_at: '0001-01-01T00:00:00Z', deleted_at: '1970-01-01 00:00:00' }, 'active unverified'],
])('takes %j for %s', async (columns, expected) => {
  const { people } = await moveIn('jsonl', jsonl([{ id: 1, email: 'ada@example.org', ...columns }]));
  expect(await people()).toEqual({ 1: `ada ${expected}` });
});

it('makes one account of a UUID in either case', async () => {
  const id = '0000000a-aaaa-4bbb-8ccc-dddddddddddd';
  const twins = [id, id.toUpperCase()].map((id, n) => ({ id, email: `${n}@example.org` }));
  const { left, target } = await moveIn('jsonl', jsonl(twins));
  expect([left, (await moveIn('csv', jsonl(twins.slice(1)), [], target)).left]).toEqual([
    [`${twins[1].id} duplicate`],
    [`${twins[1].id} id_taken`],
  ]);
});

describe('a sync', () => {
  const user = (id, more = {}) => ({ id, email: `${id}@example.org`, hash: HASH, created: '2024-01-02', ...more });

  /** What a dry run and then a real one make of `later`. */
  async function synced(first, later) {
    const { target, rows } = await moveIn('jsonl', jsonl(first));
    const before = await rows('users');
    const dry = await moveIn('jsonl', jsonl(later), ['--sync', '--dry-run'], target);
    const real = await moveIn('jsonl', jsonl(later), ['--sync'], target);
    expect({ ...dry.json, dryRun: undefined }).toEqual({ ...real.json, dryRun: undefined });
    const changes = real.changes?.map(({ id, change, outcome }) => `${id} ${change} ${outcome}`);
    return { ...real, changes, before, after: await rows('users') };
  }

  it('erases no password and lifts no ban for an export that lacks those columns', async () => {
    const { changes, before, after } = await synced([user(1, { banned: true })], [user(1, { hash: undefined })]);
    expect([changes, after]).toEqual([['1 password unknown', '1 status unknown'], before]);
  });

  it('deletes nobody whose id a spreadsheet has spoilt', async () => {
    const { problem, before, after } = await synced([user(1), user(2)], [user(1), user(2, { id: '1.23457E+11' })]);
    expect([problem, after]).toEqual([expect.stringMatching(/^Line 2 has no usable id/), before]);
  });

  it("gives no account to another site's user of the same id and day", async () => {
    const stranger = user(1, { email: 'other@example.org', hash: HASH.replace(/.{4}$/, 'aaa.') });
    const { changes, before, after } = await synced([user(1), user(2)], [stranger, user(2)]);
    expect([changes, after]).toEqual([['1 address unknown', '1 password unknown'], before]);
  });

  it("leaves an address to the row that has proved it, and frees a deleted user's name", async () => {
    const later = [user(1, { email: '3@example.org' }), user(3, { verified: true, username: 'ada' })];
    const { people, changes } = await synced([user(1), user(2, { username: 'ada' })], later);
    expect([changes, await people()]).toEqual([
      ['2 deletion synced', '1 address unknown'],
      { 1: '1 active unknown', 3: '3 active verified @ada' },
    ]);
  });
});
