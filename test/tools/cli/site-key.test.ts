import { describe, expect, it } from 'vitest';
import { TwoFactorService } from '../../../src';
import { DAY, EMAIL, NEW_PASSWORD, PASSWORD, SITE, startApp, startLoggedIn, travel } from '../../support/app';
import { appCode } from '../../web/pages/support';
import { on, optionsFile } from './gatehouse';

const [OLD, NEW, OTHER] = [SITE.key, 'a new key of 32 characters or more', 'some other key of 32 characters or more'];
const keys = (key, ...previousKeys) => ({ site: { ...SITE, key, previousKeys } });

const checkValues = async (site) =>
  (await site.rows('migrations')).map((row) => row.gatehouse_migration).filter((name) => name.startsWith('site.key'));

/** As the released version leaves a database. */
const dropCheckValues = (site) =>
  site.database.query("DELETE FROM auth_migrations WHERE gatehouse_migration LIKE 'site%'");

/** What another instance logs as it starts. */
async function logsWith({ database }, ...given) {
  const { logs, close } = await startApp(keys(...given), { database });
  await close();
  return logs.join('\n');
}

async function addSecondFactor(site, userId = 1) {
  const factors = site.get(TwoFactorService);
  await factors.enable(userId, { code: appCode((await factors.setup(userId, PASSWORD)).secret) });
  await site.mails();
}

async function doctorOn(site, ...given) {
  const { json } = await on(site, ['doctor', '--json', '--options', optionsFile(keys(...given))]);
  const { status, message } = json.checks.find(({ check }) => check === 'site.key');
  return `${status}: ${message}`;
}

describe('at start-up', () => {
  it('warns of another key, goes on working, and keeps the stored value', async () => {
    const site = await startLoggedIn();
    const stored = await checkValues(site);
    expect(stored).toEqual([expect.stringMatching(/^site\.key:[\da-f]{64}$/)]);
    const second = await startApp(keys(OTHER), { database: site.database });
    expect(second.logs).toEqual([expect.stringMatching(/^site\.key is not .*previousKeys.*forget-key/)]);
    await second.login();
    expect(await logsWith(site, OLD)).toBe('');
    expect(await checkValues(site)).toEqual(stored);
  });

  it('follows a rotation, though an instance that is a step behind restarts and a clock is wrong', async () => {
    const site = await startApp();
    expect(await logsWith(site, OLD, NEW)).toBe('');
    expect(await doctorOn(site, NEW, OLD)).toMatch(/^ok: It is new/);
    travel(-DAY);
    expect(await logsWith(site, NEW, OLD)).toBe('');
    expect(await logsWith(site, OLD, NEW)).toBe('');
    expect(await doctorOn(site, OLD, NEW)).toMatch(/^warning: The app has moved on/);
    expect(await logsWith(site, NEW)).toBe('');
    expect(await logsWith(site, OLD)).toContain('site.key is not');
    expect(await doctorOn(site, OLD)).toMatch(/^failed/);
  });

  it('records no first key that the encrypted rows speak against, even once it has added its own', async () => {
    const site = await startLoggedIn();
    await addSecondFactor(site);
    await dropCheckValues(site);
    const wrong = await startApp(keys(OTHER), { database: site.database });
    expect(wrong.logs).toEqual([expect.stringContaining('site.key does not open')]);
    expect(await doctorOn(site, OTHER)).toMatch(/^failed/);
    expect(await doctorOn(site, OLD)).toMatch(/^warning: There is no check value/);
    await addSecondFactor(wrong, (await wrong.createUser({ email: 'bob@example.org' })).id);
    expect(await logsWith(site, OTHER)).toContain('site.key does not open');
    expect(await checkValues(site)).toEqual([]);
    expect(await logsWith(site, OLD, OTHER)).toBe('');
    expect(await doctorOn(site, OLD, OTHER)).toMatch(/^ok/);
  });

  it('starts when the value cannot be stored, and says nothing more of missing tables', async () => {
    const early = await startApp({ migrate: false });
    expect(early.logs.join()).not.toContain('site.key');
    await on(early, ['migrate']);
    const readOnly = await startApp({ migrate: false }, { database: early.database, typeorm: { readonly: true } });
    expect(readOnly.logs).toContainEqual(expect.stringMatching(/^site\.key could not be checked: .*READONLY/));
  });
});

describe('a lost key', () => {
  it('is given up with forget-key, and the next start records the new one', async () => {
    const site = await startLoggedIn();
    await addSecondFactor(site);
    expect((await on(site, ['forget-key', '--json'])).json).toEqual({ forgotten: true });
    expect(await doctorOn(site, NEW)).toMatch(/^warning: The old key is forgotten/);
    expect(await logsWith(site, NEW)).toBe('');
    expect(await logsWith(site, OTHER)).toContain('site.key is not');
    expect(await doctorOn(site, NEW)).toMatch(/^warning: .*remove-two-factor/);
    await on(site, ['user', 'remove-two-factor', EMAIL, '--options', optionsFile(keys(NEW))]);
    expect(await doctorOn(site, NEW)).toMatch(/^ok/);
  });

  it.each([
    ['settings', { ...keys(NEW), settings: { source: 'sql' } }],
    ['options', { site: { ...SITE, key: NEW, resetPage: '/reset' }, mail: { transport: 'host', showKey: true } }],
  ])('does not stop the commands when %s give a page without {key}', async (_, options) => {
    const site = await startLoggedIn();
    await addSecondFactor(site);
    await site.database.query('CREATE TABLE phpauth_config (setting text, value text)');
    await site.database.query("INSERT INTO phpauth_config VALUES ('site_activation_page', 'activate'), ('odd', '1')");
    const run = (...argv) => on(site, [...argv, '--options', optionsFile(options)], { input: NEW_PASSWORD });
    expect(await run('user', 'remove-two-factor', EMAIL)).toMatchObject({
      code: 0,
      err: expect.stringMatching(/^warning: No mail tells[^\n]*\n$/),
    });
    expect(await run('user', 'set-password', EMAIL)).toMatchObject({ code: 0 });
    expect(await run('cleanup')).toMatchObject({ code: 0, err: '' });
    expect(await site.tryLogin({ password: NEW_PASSWORD })).toBe('200 logged_in');
  });
});

describe('the commands', () => {
  it('never record a key', async () => {
    const site = await startLoggedIn();
    const runAll = async (options) => {
      for (const line of ['migrate', 'cleanup', 'doctor', `unblock ${EMAIL}`, 'user logout 1']) {
        for (const flags of [[], ['--options', optionsFile(options)]]) await on(site, [...line.split(' '), ...flags]);
      }
    };
    const stored = await checkValues(site);
    await runAll(keys(NEW, OLD));
    expect(await checkValues(site)).toEqual(stored);
    await dropCheckValues(site);
    await runAll(keys(OTHER));
    expect(await checkValues(site)).toEqual([]);
  });

  it.each([
    ['the right key', keys(OLD), 0, 1],
    ["a rotation's next key", keys(NEW, OLD), 3, 1],
    ['another key', keys(OTHER), 3, 0],
  ])('know %s where nothing is encrypted', async (_, options, unblockCode, notices) => {
    const site = await startLoggedIn();
    await site.close();
    const flags = ['--options', optionsFile(options)];
    expect((await on(site, ['unblock', EMAIL, ...flags])).code).toBe(unblockCode);
    await on(site, ['user', 'set-password', EMAIL, ...flags], { input: NEW_PASSWORD });
    expect(await site.database.query('SELECT id FROM auth_outbox')).toHaveLength(notices);
  });

  it('go by the encrypted rows where there is no check value', async () => {
    const site = await startLoggedIn();
    await addSecondFactor(site);
    await dropCheckValues(site);
    const unblock = async (key) => (await on(site, ['unblock', EMAIL], { env: { GATEHOUSE_SITE_KEY: key } })).code;
    expect([await unblock(OLD), await unblock(OTHER)]).toEqual([0, 3]);
  });
});
