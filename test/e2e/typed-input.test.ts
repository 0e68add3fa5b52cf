import { TOTP } from 'otpauth';
import { describe, expect, it } from 'vitest';
import { AuditService, BlockService, OneTimeKey, SessionService, TwoFactorService, User } from '../../src';
import { hashToken } from '../../src/base/crypto/tokens';
import { DAY, EMAIL, NEW_PASSWORD, PASSWORD, startApp, startLoggedIn } from '../support/app';
import { visitor } from '../web/pages/support';

const HIDDEN = 'ada\u200b@example.org';
const NO_WAIT = { keys: { resendAfter: 0 } };

/** An account as the first release could store it. */
async function storeAs(site, email) {
  const { id } = await site.createUser({ email: 'older@example.org', password: NEW_PASSWORD });
  await site.dataSource.manager.update(User, { id }, { email });
  return id;
}

const refusalOf = (call) =>
  call.then(
    () => 'none',
    ({ errors }) => `${errors[0].field} ${errors[0].code}`,
  );

describe('a pasted address', () => {
  it('is the clean one wherever it is typed', async () => {
    const site = await startApp(NO_WAIT);
    await site.post('register', { email: `Ada <${HIDDEN}>`, password: PASSWORD });
    await site.post('register', { email: 'a\u3164da@example.org', password: PASSWORD });
    await site.post('resend-activation', { email: `mailto:${EMAIL}` });
    await site.post('activate', { key: await site.lastKey('activation') });
    expect(await site.rows('users')).toMatchObject([{ email: EMAIL, status: 'active' }]);
    for (const email of [HIDDEN, `Ada <${EMAIL}>`, `mailto:${EMAIL}`, `${EMAIL}.`]) {
      expect(await site.tryLogin({ email })).toBe('200 logged_in');
      await site.post('request-reset', { email });
      await site.mails();
    }
    expect((await site.mails('reset')).map(({ to }) => to)).toEqual([EMAIL, EMAIL, EMAIL, EMAIL]);
  });

  it('is refused where it is none, so that nobody waits for mail', async () => {
    const site = await startApp();
    for (const email of ['', 'Ada', 'ada@example,org']) {
      for (const route of ['request-reset', 'resend-activation']) {
        expect((await site.post(route, { email })).outcome).toBe('400 email_invalid');
      }
      const page = await visitor(site.browser()).submit('forgot-password', { email });
      expect(page.errorOf('email')).toMatch(/address/);
    }
    expect(await refusalOf(site.accounts.requestReset('Ada'))).toBe('email email_invalid');
  });

  it('finds an account that is stored with an invisible character or a final dot, beside its clean twin', async () => {
    const site = await startApp();
    const { accounts } = site;
    for (const email of [HIDDEN, `${EMAIL}.`]) {
      const id = await storeAs(site, email);
      expect((await accounts.register({ email, password: PASSWORD })).user).toBeNull();
      expect(await refusalOf(accounts.create({ email }))).toBe('email email_taken');
      expect(await site.tryLogin({ email, password: NEW_PASSWORD })).toBe('200 logged_in');

      const twin = (await accounts.register({ email: EMAIL, password: PASSWORD }, {}, { activation: false })).user;
      expect(await site.tryLogin()).toBe('200 logged_in');
      expect(await site.tryLogin({ email, password: NEW_PASSWORD })).toBe('200 logged_in');
      expect(await accounts.findByEmail(`Ada <${email.toUpperCase()}>`)).toMatchObject({ id, email });
      expect(await accounts.update(id, { email })).toMatchObject({ email });
      await site.post('request-reset', { email });
      expect((await accounts.checkKey(await site.lastKey('reset'), 'reset')).user.id).toBe(id);

      await accounts.forceDelete(twin.id);
      expect(await accounts.update(id, { email: EMAIL })).toMatchObject({ email: EMAIL });
      await accounts.forceDelete(id);
    }
  });

  it('has one count of failures in all its spellings', async () => {
    const site = await startApp({ blocking: { accountAfter: 3 } });
    await site.createUser();
    await storeAs(site, HIDDEN);
    const spellings = [HIDDEN, 'a\u2060da@example.org', `Ada <${EMAIL}>`];
    for (const email of spellings) await site.tryLogin({ email, password: 'a wrong password' });
    for (const email of [EMAIL, ...spellings]) expect(await site.tryLogin({ email })).toMatch(/user_blocked/);
    expect(await site.get(BlockService).unblockAccount(HIDDEN)).toBe(3);
  });
});

it('takes a pasted key, ours or imported, and counts no failure', async () => {
  const site = await startApp({ mail: { suppress: true } });
  const { id: userId } = await site.createUser();
  const { key } = await site.accounts.requestReset(EMAIL);
  const imported = ['X4t0ttjRMxZUOoIl52v7', 'X4t0-tjRMxZU_oIl52v.'];
  for (const token of imported) {
    const row = { keyHash: hashToken(token), userId, purpose: 'reset', payload: {} };
    await site.dataSource.manager.insert(OneTimeKey, { ...row, expiresAt: new Date(Date.now() + DAY) });
  }
  const wrap = (text) => `“${text.slice(0, 9)}\r\n> ${text.slice(9)}\u200f”.`;
  const misread = key.toUpperCase().replaceAll('0', 'O').replaceAll('1', 'l').replaceAll('2', '๒');
  for (const typed of [wrap(key), misread, wrap(imported[0]), ` ${imported[1]}`]) {
    expect((await site.accounts.checkKey(typed, 'reset', { ip: '203.0.113.1' })).user.id).toBe(userId);
  }
  expect(await site.rows('attempts')).toEqual([]);
  for (const wrong of [imported[0].toLowerCase(), key.slice(1), '.']) {
    await expect(site.accounts.checkKey(wrong, 'reset')).rejects.toMatchObject({ code: 'resetkey_incorrect' });
  }
});

describe('service calls', () => {
  it.each([String, BigInt])('take ids made by %o', async (as) => {
    const site = await startLoggedIn({ session: { concurrent: true } });
    const { accounts, user } = site;
    const [sessions, twoFactor, audit] = [SessionService, TwoFactorService, AuditService].map(site.get);
    const id = as(user.id);
    await site.login();
    await site.login();
    const [kept, ended] = await sessions.list(id);
    const keepSessionId = as(kept.id);
    await sessions.end(id, as(ended.id));
    await accounts.changePassword(id, { currentPassword: PASSWORD, newPassword: NEW_PASSWORD, keepSessionId });
    const { secret } = await twoFactor.setup(id, NEW_PASSWORD);
    await twoFactor.enable(id, { code: new TOTP({ secret }).generate(), keepSessionId });
    expect(await sessions.list(id)).toMatchObject([{ id: kept.id }]);
    expect(await accounts.findById(id)).toMatchObject({ id: user.id, twoFactorEnabled: true });
    expect((await audit.list({ userId: id, event: 'session.ended' })).items).toMatchObject([
      { details: { sessionId: ended.id } },
    ]);
    const { next } = await audit.list({ userId: id, limit: '1' });
    expect((await audit.list({ after: as(next), limit: '1' })).items).toMatchObject([{ event: 'password.changed' }]);
    expect((await accounts.list({ after: as(2 ** 40) })).items).toEqual([]);
    for (const other of ['1e0', '0x1', '1.0', '1 OR 1', 2n ** 64n + 1n])
      expect(await accounts.findById(other)).toBeNull();
  });

  it('refuse a query or a session that they would misread', async () => {
    const site = await startLoggedIn();
    const { accounts, user } = site;
    const audit = site.get(AuditService);
    const change = { currentPassword: PASSWORD, newPassword: NEW_PASSWORD, keepSessionId: { id: 1 } };
    expect(await refusalOf(accounts.list({ email: EMAIL }))).toBe('email field_unknown');
    expect(await refusalOf(audit.list({ userID: 2 }))).toBe('userID field_unknown');
    expect(await refusalOf(audit.list(user.id))).toBe('query field_invalid');
    expect(await refusalOf(accounts.list({ after: null }))).toBe('after field_invalid');
    expect(await refusalOf(accounts.list({ limit: '10 rows' }))).toBe('limit field_invalid');
    expect(await refusalOf(accounts.changePassword(user.id, change))).toBe('keepSessionId field_invalid');
    expect(await refusalOf(site.get(BlockService).unblock('203.0.113'))).toBe('ip field_invalid');
    expect((await accounts.list({ search: undefined, after: '', limit: '' })).items).toHaveLength(1);
  });

  it("take a host's DTO and flags as text, and warn once of a misspelt field", async () => {
    const { accounts, logs } = await startApp();
    const dto = { email: EMAIL, password: PASSWORD, acceptsTerms: true };
    expect((await accounts.register(dto, {}, { activation: 'false' })).user.status).toBe('active');
    expect((await accounts.login({ ...dto, rememberMe: true, remember: 'on' })).session.remember).toBe(true);
    expect(logs).toEqual([]);
    await accounts.login({ ...dto, rememberMe: true });
    await accounts.login({ ...dto, rememberMe: true });
    expect(logs).toEqual([expect.stringContaining('login ignores the field "rememberMe". Did you mean remember?')]);
  });
});
