import { Worker } from 'node:worker_threads';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { PasswordService } from '../../src';
import { getHashInfo, hashPassword } from '../../src/core/password';
import { hashQueue, hashesAtOnce } from '../../src/core/password/hash-queue';
import { UserStore } from '../../src/core/users/user.store';
import phpCrypt from '../core/password/php-crypt.json';
import phpHashes from '../core/password/php-hashes.json';
import { ARGON2, NEW_PEPPER, OLD_PEPPER, hex, startRangeServer } from '../core/password/support';
import { EMAIL, NEW_PASSWORD, PASSWORD, holdAfter, startApp, tally, times } from '../support/app';

const LOGGED_IN = '200 logged_in';
const REFUSED = '401 email_password_incorrect';
const legacy = 'sha1(salt+password)';

const importUser = (site, passwordHash, more = {}) => site.accounts.create({ email: EMAIL, passwordHash, ...more });
const importLegacyUser = (site, email = EMAIL) =>
  importUser(site, hex('sha1', `NaCl${PASSWORD}`), { email, passwordSalt: 'NaCl' });
const storedHash = async (site, email = EMAIL) => (await site.get(UserStore).find({ email })).passwordHash;
const register = (site, password, email = EMAIL) => site.post('register', { email, password });

async function restart(site, password) {
  await site.close();
  return startApp({ password }, { database: site.database });
}

describe('a login', () => {
  it("upgrades PHP's hash to the site's algorithm, once, and only with the right password", async () => {
    const [{ password, hash }] = phpHashes;
    const site = await startApp({ password: { ...ARGON2, minLength: 20, minScore: 4 } });
    await importUser(site, hash);
    expect(await site.tryLogin()).toBe(REFUSED);
    expect(await storedHash(site)).toBe(hash);

    await site.login({ password });
    const upgraded = await storedHash(site);
    expect(upgraded).toMatch(/^\$argon2id\$v=19\$m=64,t=1,p=1\$/);
    await site.login({ password });
    expect(await storedHash(site)).toBe(upgraded);
  });

  it('upgrades a crypt() hash, also beside a legacy scheme', async () => {
    const [{ password, hash }] = phpCrypt;
    const site = await startApp({ password: { legacy } });
    await importUser(site, hash);
    expect(await site.tryLogin({ password: NEW_PASSWORD })).toBe(REFUSED);
    await site.login({ password });
    expect(await storedHash(site)).toMatch(/^\$2b\$04\$/);
    expect(site.logs).toEqual([]);
  });

  it('upgrades the hash of a pre-hash, and weakens it only when the host sets a cost', async () => {
    const legacyPrehash = (password) => hex('sha256', password);
    let site = await startApp({ password: { cost: '', legacyPrehash } });
    await importUser(site, await hashPassword(legacyPrehash(PASSWORD), ARGON2));
    expect(await site.tryLogin({ password: legacyPrehash(PASSWORD) })).toBe(REFUSED);
    await site.login();
    expect(await storedHash(site)).toMatch(/^\$gatehouse\$prehash\$argon2id\$v=19\$m=64,/);

    await site.close();
    const settings = { source: 'object', values: { bcrypt_cost: '5', uses_session: '0' } };
    site = await startApp({ password: { cost: undefined }, settings }, { database: site.database });
    await site.login();
    expect(await storedHash(site)).toMatch(/^\$2b\$05\$/);
  });

  it('never overwrites a password that was changed meanwhile', async () => {
    const site = await startApp();
    const user = await importUser(site, await hashPassword(PASSWORD, { cost: 5 }));
    const checked = holdAfter(site.get(PasswordService), 'verify');
    const login = site.tryLogin();
    await checked.reached;
    await site.accounts.setPassword(user.id, NEW_PASSWORD);
    checked.release();

    expect(await login).toBe(REFUSED);
    expect(await site.tryLogin()).toBe(REFUSED);
    expect(await site.tryLogin({ password: NEW_PASSWORD })).toBe(LOGGED_IN);
  });

  it("upgrades a hash that the host's callback vouches for", async () => {
    const site = await startApp({
      password: { legacy: (password, hash, salt) => hash === `old:${hex('md5', password + salt)}` },
    });
    await importUser(site, `old:${hex('md5', `${PASSWORD}s\u00e9l$`)}`, { passwordSalt: 's\u00e9l$' });
    expect(await site.tryLogin({ password: NEW_PASSWORD })).toBe(REFUSED);
    await site.login();
    expect(await storedHash(site)).toMatch(/^\$2b\$04\$/);
    await site.login();
  });

  it('is refused over a hash that cannot be checked, and the operator is told once', async () => {
    const site = await startApp();
    await importUser(site, `$2y$31$${'a'.repeat(53)}`);
    expect([await site.tryLogin(), await site.tryLogin()]).toEqual([REFUSED, REFUSED]);
    expect(site.logs).toEqual([expect.stringContaining('its cost is above the ceiling')]);
  });

  it('follows a pepper as it is added, rotated and lost', async () => {
    let site = await startApp();
    await site.createUser();

    site = await restart(site, { pepper: OLD_PEPPER });
    await site.login();
    expect(getHashInfo(await storedHash(site)).peppered).toBe(true);

    site = await restart(site, { pepper: NEW_PEPPER, previousPeppers: [OLD_PEPPER] });
    await site.login();
    site = await restart(site, { pepper: NEW_PEPPER });
    await site.login();

    site = await restart(site, { pepper: OLD_PEPPER });
    expect(await site.tryLogin()).toBe(REFUSED);
    expect(site.logs).toEqual([expect.stringContaining('its pepper is in neither')]);
  });
});

describe('wrapping legacy hashes', () => {
  it('leaves no bare digest, and each user is unwrapped at login', async () => {
    const site = await startApp({ password: { legacy } });
    await importLegacyUser(site);
    await importUser(site, 'unheard of', { email: 'odd@example.org' });
    await site.createUser({ email: 'modern@example.org' });
    await site.accounts.create({ email: 'none@example.org' });
    const passwords = site.get(PasswordService);

    expect(await passwords.wrapLegacyHashes()).toEqual({ wrapped: 1, skipped: 1, finished: true });
    expect(await passwords.wrapLegacyHashes()).toEqual({ wrapped: 0, skipped: 1, finished: true });
    const digest = hex('sha1', `NaCl${PASSWORD}`);
    expect(JSON.stringify(await site.rows('users'))).not.toContain(digest);
    expect(await site.tryLogin({ password: digest })).toBe(REFUSED);
    await site.login();
    expect(await storedHash(site)).toMatch(/^\$2b\$04\$/);
  });

  it('can be stopped, and resumed over more than one batch', async () => {
    const site = await startApp({ password: { legacy, ...ARGON2 } });
    const rows = Array.from({ length: 510 }, (_, n) => `('u${n}@example.org', '${hex('sha1', PASSWORD)}'`);
    await site.dataSource.query(
      'INSERT INTO auth_users (email, password_hash, password_version, status, two_factor_enabled, profile, ' +
        `metadata, created_at) VALUES ${rows.map((row) => `${row}, 0, 'active', FALSE, '{}', '{}', 0)`).join()}`,
    );
    const passwords = site.get(PasswordService);
    const stop = new AbortController();
    const stored = holdAfter(site.get(UserStore), 'rehash');
    const firstRun = passwords.wrapLegacyHashes({ signal: stop.signal });
    await stored.reached;
    stop.abort();
    stored.release();

    expect(await firstRun).toEqual({ wrapped: 1, skipped: 0, finished: false });
    expect(await passwords.wrapLegacyHashes()).toEqual({ wrapped: 509, skipped: 0, finished: true });
    await site.login({ email: 'u509@example.org' });
  });

  it('never overwrites a password that was changed meanwhile', async () => {
    const site = await startApp({ password: { legacy } });
    const user = await importLegacyUser(site);
    const hashed = holdAfter(site.get(PasswordService).hasher, 'wrap');
    const run = site.get(PasswordService).wrapLegacyHashes();
    await hashed.reached;
    await site.accounts.setPassword(user.id, NEW_PASSWORD);
    hashed.release();

    expect(await run).toEqual({ wrapped: 0, skipped: 0, finished: true });
    expect(await site.tryLogin({ password: NEW_PASSWORD })).toBe(LOGGED_IN);
  });
});

describe('a new password', () => {
  const options = (password) => ({ password, registration: { activation: false } });

  it('counts to its last character, up to the limit', async () => {
    const site = await startApp(options({ minScore: 3 }));
    const password = ` caf\u00e9 ${PASSWORD}`.repeat(9).slice(0, 256);
    expect((await register(site, `${password}x`)).outcome).toBe('400 password_long');
    expect((await register(site, `${PASSWORD}\0`)).outcome).toBe('400 password_notvalid');
    expect((await register(site, password)).outcome).toBe('201 register_success');
    expect(await site.tryLogin({ password: `${password.slice(0, -1)}?` })).toBe(REFUSED);
    expect(await site.tryLogin({ password: password.normalize('NFD') })).toBe(LOGGED_IN);
  });

  it('is refused with advice when it is weak, and the scorer stops with the app', async () => {
    const site = await startApp(options({ minScore: 3 }));
    const post = vi.spyOn(Worker.prototype, 'postMessage');
    onTestFinished(() => post.mockRestore());
    const { outcome, body } = await register(site, 'quillembe1987', 'quillembe@example.org');
    expect(outcome).toBe('400 password_weak');
    expect(body.errors).toEqual(
      ['password_weak', 'advice_personal', 'advice_dates', 'advice_more_words'].map((code) => ({
        field: 'password',
        code,
        message: expect.stringContaining(' '),
      })),
    );
    await site.close();
    expect(post.mock.contexts[0].threadId).toBe(-1);
  });

  it("is refused in the words of the host's validator", async () => {
    const site = await startApp(options({ validator: () => 'Add a digit.' }));
    expect((await register(site, PASSWORD)).body).toMatchObject({ code: 'password_weak', message: 'Add a digit.' });
  });

  it('is checked against breaches, and not accepted while that check is down', async () => {
    const api = await startRangeServer({ [PASSWORD]: 12 });
    const site = await startApp(options({ breachCheck: { url: api.url } }));
    expect((await register(site, PASSWORD)).outcome).toBe('400 password_breached');
    expect((await register(site, NEW_PASSWORD)).outcome).toBe('201 register_success');

    api.close();
    const reply = await register(site, NEW_PASSWORD, 'grace@example.org');
    expect([reply.outcome, reply.headers.get('retry-after')]).toEqual(['503 system_error', '5']);
    await site.login({ password: NEW_PASSWORD });
  });
});

it('PasswordService names an argument of the wrong type, and takes null for what is optional', async () => {
  const passwords = (await startApp()).get(PasswordService);
  const calls = [
    ['options', () => passwords.verify(PASSWORD, null, false)],
    ['upgrade', () => passwords.verify(PASSWORD, null, { upgrade: 'false' })],
    ['context', () => passwords.check(PASSWORD, EMAIL)],
    ['email', () => passwords.check(PASSWORD, { email: 7 })],
    ['ip', () => passwords.assertAcceptable(PASSWORD, { ip: {} })],
    ['field', () => passwords.assertAcceptable(PASSWORD, { field: 7 })],
    ['passwordHash', async () => passwords.importHash(7)],
    ['passwordSalt', async () => passwords.importHash('old', 123456)],
    ['signal', () => passwords.wrapLegacyHashes({ signal: new AbortController() })],
  ];
  for (const [field, call] of calls) {
    await expect(call()).rejects.toMatchObject({ code: 'request_invalid', errors: [{ field }] });
  }
  expect(await passwords.verify(PASSWORD, null, null)).toEqual({ valid: false });
  await expect(passwords.assertAcceptable('short', null)).rejects.toMatchObject({ errors: [{ field: 'password' }] });
  expect((await passwords.wrapLegacyHashes(null)).finished).toBe(true);
});

describe('under load', () => {
  it('100 registrations at once all fit', async () => {
    const site = await startApp({ password: { minScore: 3 }, registration: { activation: false } });
    const replies = await times(100, (n) => register(site, PASSWORD, `user${n}@example.org`));
    expect(tally(replies)).toEqual({ '201 register_success': 100 });
  });

  it('a full queue answers 503 with Retry-After, which is not a failed attempt', async () => {
    const site = await startApp({ password: { queueLimit: 0 }, blocking: { banAfter: 1 } });
    await site.createUser();
    let release;
    const held = new Promise((resolve) => (release = resolve));
    onTestFinished(() => release());
    const busy = times(hashesAtOnce(), () => hashQueue.run(0, () => held));

    for (const email of [EMAIL, 'nobody@example.org']) {
      const reply = await site.post('login', { email, password: PASSWORD });
      expect([reply.outcome, reply.headers.get('retry-after')]).toEqual(['503 system_error', '1']);
    }
    release();
    await busy;
    await site.login();
  });
});
