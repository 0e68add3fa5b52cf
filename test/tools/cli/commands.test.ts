import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Secret, TOTP } from 'otpauth';
import { describe, expect, it } from 'vitest';
import { BlockService, TwoFactorService, authMigrations } from '../../../src';
import { SHARED_MIGRATIONS } from '../../../src/base/database/migrations';
import { OutboxWorker } from '../../../src/core/mail/outbox.worker';
import { DAY, EMAIL, NEW_PASSWORD, PASSWORD, SITE, startApp, startLoggedIn, times, travel } from '../../support/app';
import { createDatabase, scratchFolder } from '../../support/database';
import { gatehouse, on, optionsFile } from './gatehouse';

/** An app that leaves its mail in the outbox, with one mail waiting there. */
async function startWithQueuedMail(options = {}) {
  const site = await startLoggedIn(options);
  site.get(OutboxWorker).stop();
  await site.accounts.requestReset(EMAIL);
  return site;
}

describe('without a database', () => {
  it('makes keys that are fit for site.key', async () => {
    const [{ out }, { json }] = [await gatehouse(['generate-key']), await gatehouse(['generate-key', '--json'])];
    expect(out).toMatch(/^[\da-f]{64}\n$/);
    expect(json.key).toMatch(/^[\da-f]{64}$/);
    expect(out).not.toContain(json.key);
  });

  it('finds a cost, and warns of one that is too low', async () => {
    const { json, err } = await gatehouse(['cost-check', '0.000001', '--json']);
    expect(json).toEqual({ cost: 4, seconds: expect.any(Number), target: 0.000001 });
    expect(err).toContain('10 or more');
  });

  it('takes an empty time as the default', async () => {
    expect((await gatehouse(['cost-check', '', '--json'])).json.target).toBe(0.2);
  });

  it('checks each algorithm', async () => {
    const { code, out } = await gatehouse(['version-check']);
    expect([code, out.split('\n').slice(1)]).toEqual([0, ['bcrypt: ok', 'argon2id: ok', 'argon2i: ok', '']]);
  });

  it.each([
    ...['cost-check', 'version-check', 'generate-key', 'migrate', 'cleanup', 'unblock', 'import', 'user'],
    ...['doctor', 'forget-key'],
    ...['create', 'disable', 'enable', 'set-password', 'logout', 'delete', 'remove-two-factor'].map((c) => `user ${c}`),
    ...['user list', 'user grant', 'user revoke'],
  ])('has help for %s', async (command) => {
    const { code, out } = await gatehouse([...command.split(' '), '--help']);
    expect([code, out]).toEqual([0, expect.stringContaining(`Usage: gatehouse ${command} `)]);
  });

  it.each([
    ['', /Usage: gatehouse/],
    ['migrat', /Did you mean migrate/],
    ['cost-check 0', /above 0/],
    ['cost-check soon', /above 0/],
    ['migrate', /--database or in DATABASE_URL/],
    ['migrate --database oracle://db', /starts with postgres/],
    ['migrate --database sqlite::memory: --table user=accounts', /Did you mean tables.users/],
    ['migrate --database sqlite::memory: --options nothing.js', /no file/],
    ['migrate --database sqlite::memory: --schema auth', /only for PostgreSQL/],
    ['cleanup --database mysql://127.0.0.1/app --schema auth', /only for PostgreSQL/],
    ['unblock nobody', /neither an IP address nor/],
    ['unblock 203.0.113', /neither an IP address nor/],
    ['unblock 203.0.113.010', /neither an IP address nor/],
    ['unblock 3405803783', /neither an IP address nor/],
    ['user disable', /missing required argument/],
  ])('answers 2 to "%s"', async (line, message) => {
    expect(await gatehouse(line.split(' ').filter(Boolean))).toMatchObject({
      code: 2,
      out: '',
      err: expect.stringMatching(message),
    });
  });

  it.each([
    'migrate --database postgres://app:hunter/2@127.0.0.1/app',
    'migrate --database mysql://app:hunter#2@127.0.0.1/app',
    'migrate --database mysql://app:hunter%@127.0.0.1/app',
    'migrate --database postgress://app:hunter2@127.0.0.1/app',
    'migrate --databse=postgres://app:hunter2@127.0.0.1/app',
    'migrate postgres://app:hunter2@127.0.0.1/app',
    'postgres://app:hunter2@127.0.0.1/app',
    'unblock postgres://app:hunter2@127.0.0.1/app',
    'unblock postgres://127.0.0.1/app?password=hunter2',
    'user create ada@example.org hunter2',
    'user create ada@example.org --password=hunter2',
    'user create ada@example.org --password hunter2',
    'user create ada@example.org -phunter2',
  ])('refuses "%s" and keeps the password to itself', async (line) => {
    const { code, out, err } = await gatehouse([...line.split(' '), '--json']);
    expect(code).toBe(2);
    expect(out + err).not.toContain('hunter');
  });
});

describe('tables', () => {
  it('are made by migrate alone', async () => {
    const folder = join(scratchFolder(), 'new');
    const env = { DATABASE_URL: ` SQLite:${folder}/app.sqlite ` };
    expect(await gatehouse(['cleanup'], { env })).toMatchObject({ code: 1, err: expect.stringMatching(/no file/) });
    expect(existsSync(folder)).toBe(false);
    const { json } = await gatehouse(['migrate', '--json'], { env });
    expect(json.migrations).toEqual(authMigrations.map(({ name }) => name));
    expect((await gatehouse(['migrate'], { env })).out).toBe('The tables are up to date.\n');
    expect((await gatehouse(['cleanup'], { env })).code).toBe(0);
  });

  it('are found by the names that flags or options give', async () => {
    const tables = { prefix: 'gh_', users: 'accounts' };
    const site = await startLoggedIn({ tables });
    const disable = (...flags) => on(site, ['user', 'disable', '1', ...flags]);
    expect(await disable()).toMatchObject({ code: 1, err: expect.stringMatching(/auth_users, are missing/) });
    expect(await site.database.query("SELECT name FROM sqlite_master WHERE name LIKE 'auth%'")).toEqual([]);
    expect((await disable('--table-prefix', 'gh_', '--table', 'users=accounts')).code).toBe(0);
    const files = [
      optionsFile({ tables }, 'options.json', (json) => `\uFEFF${json}`),
      optionsFile({ tables }, 'OPTIONS.JSON', (json) => Buffer.from(`\uFEFF${json}\r\n`, 'utf16le')),
      optionsFile({ tables }, 'options.json', (json) => Buffer.from(json, 'utf16le').swap16()),
      optionsFile({ tables }, 'options.cjs', (json) => `module.exports = async () => (${json})`),
      optionsFile({ tables }, 'options.mjs', (json) => `export default ${json}`),
    ];
    for (const file of files) expect((await disable('--options', file)).code).toBe(0);
    const named = optionsFile({ tables }, 'named.cjs', (json) => `exports.options = ${json}`);
    expect(await disable('--options', named)).toMatchObject({ code: 2, err: expect.stringMatching(/must export/) });
    const latin1 = optionsFile({ site: { name: 'Café' } }, 'options.json', (json) => Buffer.from(json, 'latin1'));
    expect(await disable('--options', latin1)).toMatchObject({ code: 1, err: expect.stringMatching(/as UTF-8/) });
  });

  it('are found when flags are empty, though an empty prefix is a prefix', async () => {
    const site = await startApp({ tables: { prefix: '', users: 'accounts' } });
    const env = { DATABASE_URL: site.database.url, GATEHOUSE_OPTIONS: optionsFile({ tables: { users: 'accounts' } }) };
    const empty = ['--database', '', '--options', ' ', '--schema', '', '--table', '', '--table', 'users='];
    expect(await gatehouse(['cleanup', ...empty, '--table-prefix', ''], { env })).toMatchObject({ code: 0, err: '' });
  });

  it('must be up to date', async () => {
    const site = await startApp();
    await site.database.query(
      `DELETE FROM auth_migrations WHERE gatehouse_migration = '${SHARED_MIGRATIONS.at(-1).name}'`,
    );
    expect((await on(site, ['cleanup'])).err).toMatch(/out of date/);
  });
});

describe('users', () => {
  it('creates, disables, enables, logs out and deletes, by address or id', async () => {
    const site = await startApp();
    const user = (...argv) => on(site, ['user', ...argv, '--json'], { input: `${PASSWORD}\n` });
    expect((await user('create', ' Ada@Example.org')).json).toEqual({
      user: { id: 1, email: EMAIL, status: 'active' },
    });
    expect(await user('create', EMAIL)).toMatchObject({ code: 3, json: { error: { code: 'email_taken' } } });
    expect((await user('disable', 'ADA@example.org')).json.user.status).toBe('disabled');
    expect(await site.tryLogin()).toBe('403 account_disabled');
    await user('enable', '1');
    const client = await site.login();
    expect((await user('logout', EMAIL)).json.sessions).toBe(1);
    expect((await client.get('me')).status).toBe(401);
    expect((await user('delete', '1')).code).toBe(0);
    for (const who of ['1', EMAIL, '99999999999999999999']) {
      expect(await user('delete', who)).toMatchObject({ code: 3, json: { error: { code: 'user_not_found' } } });
    }
  });

  it('removes a second factor', async () => {
    const site = await startLoggedIn();
    const factors = site.get(TwoFactorService);
    const { secret } = await factors.setup(1, PASSWORD);
    await factors.enable(1, { code: new TOTP({ secret: Secret.fromBase32(secret) }).generate() });
    expect(await site.tryLogin()).toBe('200 two_factor_required');
    expect((await on(site, ['user', 'remove-two-factor', EMAIL])).code).toBe(0);
    expect(await site.tryLogin()).toBe('200 logged_in');
    expect((await on(site, ['user', 'remove-two-factor', EMAIL])).code).toBe(3);
  });

  it('asks before it deletes at a terminal', async () => {
    const site = await startLoggedIn();
    expect((await on(site, ['user', 'delete', '1'], { tty: true, input: '\n' })).code).toBe(130);
    expect(await site.rows('users')).toHaveLength(1);
    expect((await on(site, ['user', 'delete', '1'], { tty: true, input: 'Y\n' })).code).toBe(0);
    expect(await site.rows('users')).toEqual([]);
  });
});

describe('passwords', () => {
  const SPACED = '  crème brûlée für 2 ';
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const setPassword = (site, streams) =>
    on(site, ['user', 'set-password', '1', '--options', optionsFile({ password: { cost: 4, minScore: 0 } })], streams);

  it.each([
    ['no line end', { input: SPACED }],
    ['a BOM and CRLF', { input: `\uFEFF\uFEFF${SPACED}\r\n` }],
    ['UTF-16', { input: utf16(`\uFEFF${SPACED}\r\n`) }],
    ['UTF-16 and no BOM', { input: utf16(`${SPACED}\r\n`) }],
    ['big-endian UTF-16', { input: utf16(`\uFEFF${SPACED}\n`).swap16() }],
    ['a backspace at the prompt', { tty: true, input: `${SPACED}x\x7f\r${SPACED}\r` }],
  ])('reads one with %s, and never shows it', async (_, streams) => {
    const site = await startLoggedIn();
    const { out, err } = await setPassword(site, streams);
    expect(out + err).not.toContain('brûlée');
    expect((await site.client.get('me')).status).toBe(401);
    expect(await site.tryLogin({ password: SPACED })).toBe('200 logged_in');
  });

  it.each([
    [{ input: '' }, 2, /on standard input/],
    [{ input: `${SPACED}\n${SPACED}\n` }, 2, /one line/],
    [{ input: Buffer.from(SPACED, 'latin1') }, 2, /UTF-8 or UTF-16/],
    [{ input: 'x'.repeat(10_000) }, 2, /too long/],
    [{ input: 'short' }, 3, /8/],
    [{ tty: true, input: `${SPACED}\rsomething else\r` }, 3, /differ/],
    [{ tty: true, input: 'half\x03' }, 130, /Nothing was changed/],
  ])('changes nothing on bad input %#', async (streams, code, message) => {
    const site = await startLoggedIn();
    expect(await setPassword(site, streams)).toMatchObject({ code, err: expect.stringMatching(message) });
    expect((await site.client.get('me')).status).toBe(200);
  });

  it('says why one is weak', async () => {
    const { code, err } = await on(await startApp(), ['user', 'create', EMAIL], { input: 'password' });
    expect([code, err]).toEqual([3, expect.stringMatching(/too easy to guess.*very common/)]);
  });

  it('sets one that an app with a pepper accepts, with or without its options', async () => {
    const password = { pepper: 'a pepper of thirty-two characters or more' };
    const site = await startLoggedIn({ password });
    for (const flags of [[], ['--options', optionsFile({ password })]]) {
      await on(site, ['user', 'set-password', '1', ...flags], { input: NEW_PASSWORD });
      expect((await site.rows('users'))[0].password_hash.includes('pepper=')).toBe(flags.length > 0);
      expect(await site.tryLogin({ password: NEW_PASSWORD })).toBe('200 logged_in');
    }
  });
});

describe("the app's own affairs", () => {
  const otherKey = { site: { ...SITE, key: 'some other key of 32 characters or more' } };

  it('leaves queued mail alone', async () => {
    const site = await startWithQueuedMail();
    const before = await site.rows('outbox');
    expect(before).toHaveLength(1);
    for (const flags of [[], ['--options', optionsFile()]])
      expect((await on(site, ['cleanup', ...flags])).code).toBe(0);
    expect(await site.rows('outbox')).toEqual(before);
  });

  it.each([
    ['no options', () => [], []],
    ["the app's options", () => ['--options', optionsFile()], ['password-changed']],
    ['options that suppress mail', () => ['--options', optionsFile({ mail: { suppress: true } })], []],
    ['another site.key', () => ['--options', optionsFile(otherKey)], []],
  ])('with %s, queues only mail that the app can send', async (_, flags, kinds) => {
    const site = await startWithQueuedMail();
    expect((await on(site, ['user', 'set-password', '1', ...flags()], { input: NEW_PASSWORD })).code).toBe(0);
    expect(await site.rows('outbox')).toHaveLength(kinds.length);
    const next = await startApp({}, { database: site.database });
    expect((await next.mails()).map(({ kind }) => kind)).toEqual(kinds);
  });

  it('deletes audit rows only by a retention that it was given', async () => {
    const site = await startLoggedIn();
    travel(4000 * DAY);
    expect((await on(site, ['cleanup', '--json'])).json.deleted).toMatchObject({ sessions: 1, audit: 0 });
    const env = { GATEHOUSE_OPTIONS: optionsFile({ audit: { retention: '1 year' } }) };
    expect((await on(site, ['cleanup', '--json'], { env })).json.deleted).toMatchObject({ audit: 2 });
  });

  it('unblocks an address', async () => {
    const site = await startApp();
    await times(5, () => site.get(BlockService).recordFailure('2001:db8::1'));
    expect((await on(site, ['unblock', '2001:DB8::/64'])).out).toBe('Forgot 5 failures of 2001:db8:0:0::/64.\n');
    expect(await site.get(BlockService).state('2001:db8::1')).toBe('allow');
    expect((await on(site, ['unblock', '192.0.2.1', '--json'])).json).toEqual({ subject: '192.0.2.1', failures: 0 });
  });

  it("unblocks an account only with the app's key", async () => {
    const site = await startWithQueuedMail({ blocking: { accountAfter: 1 } });
    await site.tryLogin({ password: 'wrong' });
    const unblock = (key?) => on(site, ['unblock', EMAIL, '--json'], { env: { GATEHOUSE_SITE_KEY: key } });
    expect(await unblock()).toMatchObject({ code: 2, json: { error: { code: 'site_key_needed' } } });
    expect(await unblock('')).toMatchObject({ code: 2, err: expect.stringContaining('GATEHOUSE_SITE_KEY is empty') });
    expect(await unblock('short')).toMatchObject({ code: 2, err: expect.stringContaining('KEY is too short') });
    expect(await unblock(otherKey.site.key)).toMatchObject({ code: 3, json: { error: { code: 'site_key_doubtful' } } });
    expect(await site.tryLogin()).toBe('429 user_blocked');
    expect((await unblock(SITE.key)).json).toEqual({ subject: EMAIL, failures: 1 });
    expect(await site.tryLogin()).toBe('200 logged_in');
  });

  it('names the cause when the file is not a database', async () => {
    const database = await createDatabase('sqlite');
    writeFileSync(database.options.database, 'These are not the tables you are looking for.'.repeat(20));
    expect(await on({ database }, ['cleanup'])).toMatchObject({
      code: 1,
      err: expect.stringMatching(/not a database/),
    });
  });
});
