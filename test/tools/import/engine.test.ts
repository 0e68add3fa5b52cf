import { existsSync, readdirSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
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
  const from = jsonl([
    { email: 'ada@example.org', password: hex('sha1', `NaCl${PASSWORD}`), salt: 'NaCl' },
    { email: 'grace@example.org', password: 'own:format' },
  ]);
  const moved = await moveIn('jsonl', from, ['--options', optionsFile({ password })]);
  expect([moved.without, (await moved.rows('users'))[1].password_hash]).toEqual([[], 'own:format']);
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
