import { expect, it } from 'vitest';
import { EMAIL, PASSWORD } from '../support/app';
import { createDatabase } from '../support/database';
import { gatehouse, importing, optionsFile } from '../tools/cli/gatehouse';
import { phpauthSite, user } from '../tools/phpauth/import/phpauth-site';

it('works in the schema that --schema names, and in no other', async () => {
  const database = await createDatabase('postgres');
  const run = (...argv) => gatehouse([...argv, '--database', database.url], { input: PASSWORD });
  const inSchema = (...argv) => run(...argv, '--schema', ' Private Auth ');
  expect(await inSchema('migrate')).toMatchObject({ code: 1, err: expect.stringMatching(/"Private Auth" does not/) });
  await database.query('CREATE SCHEMA "Private Auth"');
  await run('migrate');
  expect(await inSchema('cleanup')).toMatchObject({ code: 1, err: expect.stringMatching(/are missing/) });

  const doctor = `doctor --options ${optionsFile()}`;
  for (const line of [
    'migrate',
    `user create ${EMAIL}`,
    'user disable 1',
    'unblock 192.0.2.1',
    'cleanup',
    'forget-key',
    doctor,
  ]) {
    expect(await inSchema(...line.split(' ')), line).toMatchObject({ code: 0 });
  }
  expect(await database.query('SELECT status FROM "Private Auth".auth_users')).toEqual([{ status: 'disabled' }]);
  expect(await database.query('SELECT status FROM public.auth_users')).toEqual([]);
});

it("a dry run of the import does not take a later schema's users for its own", async () => {
  const [source, target] = [await phpauthSite('sqlite', { users: [user(1)] }), await createDatabase('postgres')];
  expect((await importing(source, target)).users).toMatchObject({ imported: 1 });
  await target.query('CREATE SCHEMA staging');
  const staging = { url: `${target.url}?options=-csearch_path%3Dstaging,public` };
  expect((await importing(source, staging, '--dry-run')).users).toMatchObject({ imported: 1, existing: 0 });
});
