import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { NEW_PASSWORD, startApp } from '../../../support/app';
import { gatehouse, importing } from '../../cli/gatehouse';
import { asBrowser } from '../import/engine-suite';
import { phpauthSite, range, session, tokenOf, user } from '../import/phpauth-site';
import { folderWith } from '../settings/support';
import { PHP_HASH, describeSync, importedSite, people } from './sync-suite';

describeSync('sqlite');

const NEW_HASH = `password = '${PHP_HASH}'`;

describe('a user who has changed here', () => {
  it('is reported and left alone, but for a logout', async () => {
    const { source, target, inPhp, deleteInPhp, run, state } = await importedSite({
      users: people(6),
      sessions: [session(1, 2)],
    });
    const site = await startApp({ audit: { enabled: false } }, { database: target });
    for (const id of [1, 5, 6]) await site.accounts.setPassword(id, NEW_PASSWORD);
    await site.accounts.update(2, { email: 'moved@example.org' });
    await site.accounts.disable(3);
    await target.query('UPDATE auth_users SET two_factor_enabled = TRUE WHERE id = 4');
    for (const id of [1, 3, 4]) await inPhp(id, NEW_HASH);
    await deleteInPhp([5]);
    await inPhp(2, 'isactive = 0');
    await source.query('DELETE FROM phpauth_sessions');
    const [users] = await state();

    const held = ['1 password', '2 status', '3 password', '4 password', '5 deletion'].map(
      (line) => `${line} changed_here`,
    );
    expect(await run('--sync')).toMatchObject({ code: 3, changed: [...held, '2 logout synced'].sort() });
    expect((await state())[0]).toEqual(users);
    expect(await asBrowser(site, tokenOf(1))).toBeUndefined();
    const { out, err } = await gatehouse(['import', '--sync', '--from', source.url, '--to', target.url]);
    expect(out).toMatch(/^A new password in PHP \(changed_here\).*\n {2}1 3 4\n/m);
    expect(err).toContain('5 changes in the report cannot be carried over');
    expect(out + err).not.toMatch(/example\.org|\$2/);
  });

  it('is not enabled by PHP, and is reported when PHP takes back what both sides did', async () => {
    const { target, inPhp, run } = await importedSite({ users: [1, 2].map((id) => user(id, { isactive: 0 })) });
    await target.query("UPDATE auth_users SET status = CASE id WHEN 1 THEN 'disabled' ELSE 'active' END");
    await inPhp(2, 'isactive = 1');
    expect((await run('--sync')).changed).toEqual([]);
    await inPhp(1, 'isactive = 1');
    await inPhp(2, 'isactive = 0');
    expect((await run('--sync')).changed).toEqual(['1 status changed_here', '2 status changed_here']);
  });
});

describe('a sync', () => {
  it('takes no address that is in use or unusable, and no password from a stranger with the same id', async () => {
    const { target, inPhp, run } = await importedSite({ users: people(4) });
    await (await startApp({}, { database: target })).createUser({ email: 'taken@example.org' });
    await inPhp(1, `email = 'taken@example.org', ${NEW_HASH}`);
    await inPhp(2, 'email = NULL');
    await inPhp(3, `email = 'stranger@example.org', dt = '2024-01-01 00:00:00', ${NEW_HASH}`);
    const open = ['1 address email_taken', '2 address unusable', '3 address unknown', '3 password unknown'];
    expect((await run('--sync')).changed).toEqual([...open, '1 password synced'].sort());
    expect((await run('--sync')).changed).toEqual(open);
  });

  it('ends a set-up of two-factor that was begun with the old password, and imports no session from before', async () => {
    const { source, target, inPhp, run } = await importedSite({ users: people(1) });
    await target.query("INSERT INTO auth_second_factors VALUES (1, 'sealed', 0)");
    await source.add({ sessions: [session(1, 1)] });
    await inPhp(1, NEW_HASH);
    for (const flags of [['--dry-run'], [], []])
      expect((await run('--sync', ...flags)).left).toEqual(['sessions 1 user_in_use']);
    expect(await target.query('SELECT * FROM auth_second_factors')).toEqual([]);
  });

  it('gives an address to one of two users who took it, in whichever batches they are', async () => {
    const { source, run } = await importedSite({ users: people(30) });
    await source.query(`UPDATE phpauth_users SET email = 'new@example.org' WHERE id IN (1, 2, 30)`);
    await source.query(`UPDATE phpauth_users SET ${NEW_HASH}`);
    const moves = (await run('--sync')).changed.filter((line) => line.includes('address'));
    expect(moves).toEqual(['1 address synced', '2 address email_taken', '30 address email_taken']);
  });

  it('corrects an address with --charset, and does not garble it again without', async () => {
    const { target, run } = await importedSite({ users: [user(1, { email: 'josÃ©@example.org' })] });
    expect((await run('--sync', '--charset', 'latin1')).changed).toEqual(['1 address synced']);
    expect((await run('--sync')).changed).toEqual(['1 address unknown']);
    expect(await target.query('SELECT email FROM auth_users')).toEqual([{ email: 'josé@example.org' }]);
  });

  it('sees no logout in a wrong site_key or a missing table', async () => {
    const { source, run } = await importedSite({ users: people(1), sessions: [session(1, 1)] });
    await source.query("UPDATE phpauth_config SET value = 'another key' WHERE setting = 'site_key'");
    expect((await run('--sync')).changed).toEqual([]);
    await source.query('DROP TABLE phpauth_sessions');
    expect((await run('--sync')).changed).toEqual([]);
  });

  it('finds changes that lie pages apart, among users who were deleted here', async () => {
    const { source, target, run } = await importedSite({ users: people(2600) });
    await target.query('DELETE FROM auth_users WHERE id BETWEEN 100 AND 1300');
    await source.query(`UPDATE phpauth_users SET ${NEW_HASH} WHERE id % 40 = 0`);
    const ids = range(2600).filter((id) => id % 40 === 0 && (id < 100 || id > 1300));
    expect((await run('--sync')).changes).toEqual(ids.map((id) => ({ id, change: 'password', outcome: 'synced' })));
  });

  it('copes with an address that was stored with an invisible character, beside its twin', async () => {
    const { target, inPhp, run } = await importedSite({ users: people(2) });
    await inPhp(2, "email = 'user1\u200b@example.org'");
    await target.query("UPDATE auth_users SET email = 'user1\u200b@example.org' WHERE id = 2");
    await target.query("DELETE FROM auth_imports WHERE entry LIKE 'seen:%'");
    expect(await run('--sync')).toMatchObject({ users: { existing: 2 }, changed: [] });
    await inPhp(2, NEW_HASH);
    expect((await run('--sync')).changed).toEqual(['2 password synced']);
  });
});

describe('a source that is not the site', () => {
  const stranger = (id) => user(id, { email: `other${id}@example.org`, password: PHP_HASH, dt: '2019-01-01 00:00:00' });

  it.each([
    ['is empty', {}],
    ['has other people', { users: [stranger(1), stranger(900)] }],
  ])('changes nothing if it %s', async (_, rows) => {
    const { target, state } = await importedSite({ users: people(3), sessions: [session(1, 1)] });
    const before = await state();
    const result = await importing(await phpauthSite('sqlite', rows), target, '--sync', '--max-deletions', '3');
    expect(result).toMatchObject({ code: 3, error: { code: 'wrong_source' } });
    expect(await state()).toEqual(before);
  });

  it('deletes more than a tenth of the users only when told to', async () => {
    const { deleteInPhp, run, state } = await importedSite({ users: people(120) });
    await deleteInPhp(range(13));
    const before = await state();
    expect(await run('--sync')).toMatchObject({
      code: 3,
      err: expect.stringMatching(/lacks 13 of the 120.*--max-deletions 13/),
    });
    expect(await state()).toEqual(before);
    expect((await run('--sync', '--max-deletions', '13')).code).toBe(0);
    expect((await state())[0]).toHaveLength(107);
  });

  it("never deletes a second site's users", async () => {
    const { target, run } = await importedSite({ users: people(1) });
    await importing(await phpauthSite('sqlite', { users: [stranger(2)], settings: { site_key: 'its own' } }), target);
    expect((await run('--sync')).changed).toEqual(['2 deletion unknown']);
  });
});

describe('users whom version 0.1 imported', () => {
  async function changedOnBothSides(audit) {
    const old = await importedSite({ users: [...people(7), user(8, { isactive: 0 }), user(9, { isactive: 0 })] });
    await old.target.query("DELETE FROM auth_imports WHERE entry LIKE 'seen:%'");
    const site = await startApp({ audit: { enabled: audit }, password: { cost: 5 } }, { database: old.target });
    await site.accounts.update(5, { email: 'here@example.org' });
    await site.accounts.setPassword(6, NEW_PASSWORD);
    await site.tryLogin({ email: user(7).email });
    await site.accounts.enable(8);
    await old.inPhp(1, NEW_HASH);
    await old.inPhp(2, "email = 'there@example.org'");
    await old.inPhp(3, 'isactive = 0');
    await old.deleteInPhp([4]);
    await old.inPhp(9, 'isactive = 1');
    return old;
  }
  const always = [
    '1 password synced',
    '5 address unknown',
    '6 password unknown',
    '7 password unknown',
    '8 status unknown',
    '9 status synced',
  ];
  const others = (outcome) =>
    [...always, ...['2 address', '3 status', '4 deletion'].map((line) => `${line} ${outcome}`)].sort();

  it('are synced where the audit trail shows that they have not changed here', async () => {
    expect((await (await changedOnBothSides(true)).run('--sync')).changed).toEqual(others('synced'));
  });

  it.each(['off', 'pruned'])('are reported where only a trail that is %s could tell', async (trail) => {
    const { target, run } = await changedOnBothSides(trail === 'pruned');
    await target.query('DELETE FROM auth_audit WHERE id = 1');
    expect(await run('--sync')).toMatchObject({ code: 3, changed: others('unknown') });
  });

  it('have an empty trail trusted only if --options says that it is kept, and get their marks', async () => {
    const { target, inPhp, deleteInPhp, run } = await importedSite({ users: people(2) });
    await target.query("DELETE FROM auth_imports WHERE entry LIKE 'seen:%'");
    await deleteInPhp([2]);
    const options = (enabled) =>
      join(folderWith({ 'o.json': JSON.stringify({ site: {}, audit: { enabled } }) }), 'o.json');
    expect((await run()).changed).toEqual(['2 deletion unknown']);
    expect((await run('--options', options('false'))).changed).toEqual(['2 deletion unknown']);
    expect((await run('--options', options(undefined))).changed).toEqual(['2 deletion due']);
    await inPhp(1, 'isactive = 0');
    expect((await run()).changed).toContain('1 status due');
  });
});
