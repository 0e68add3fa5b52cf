import { TOTP } from 'otpauth';
import { describe, expect, it } from 'vitest';
import { AuditService, AuthEvents, BlockService, PasswordService, SessionService } from '../../src';
import { EMAIL, MINUTE, NEW_PASSWORD, PASSWORD, holdAfter, travel } from '../support/app';
import { startOwnLogin } from '../support/own-login';

const methodsOf = async (client) => (await client.get('/orders')).body.session.methods;
const cookieOf = (client) => ({ cookie: `gatehouse_session=${client.cookies.get('gatehouse_session')}` });

describe("a host's own login", () => {
  it('opens a session with the event, the audit entry, and the mail about a new device', async () => {
    const site = await startOwnLogin({ mail: { notifyNewDevice: true }, session: { concurrent: true } });
    await site.createUser();
    const client = site.browser('198.51.100.7');
    expect((await site.sso(client, { remember: true })).setCookie()).toContain('Expires=');
    expect(await methodsOf(client)).toEqual(['sso']);
    const logged = { methods: ['sso'], newDevice: true };
    expect(site.events.at(-1)).toMatchObject({ name: 'login.succeeded', ip: '198.51.100.7', ...logged });
    expect((await site.get(AuditService).list({ userId: 1 })).items[0].details).toMatchObject(logged);

    const replaced = cookieOf(client);
    await site.sso(client, { method: ' saml:Acme ' });
    expect((await site.get(SessionService).list(1)).map(({ methods }) => methods)).toEqual([['saml:Acme']]);
    expect((await site.browser().get('me', replaced)).status).toBe(401);
    expect(await site.mails('new-device')).toHaveLength(1);
  });

  it("leaves another user's session, which the host may switch back to", async () => {
    const site = await startOwnLogin();
    await site.createUser();
    await site.createUser({ email: 'bob@example.org' });
    const client = await site.login();
    const ada = cookieOf(client);
    await site.sso(client, { id: 2 });
    expect([(await client.get('me')).body.user.id, (await site.browser().get('me', ada)).body.user.id]).toEqual([2, 1]);
  });

  it('is refused wherever a right password would be', async () => {
    const site = await startOwnLogin({ blocking: { banAfter: 1 } });
    for (const status of ['active', 'pending', 'disabled'])
      await site.createUser({ email: `${status}@example.org`, status });
    const outcomeOf = async (more, ip?) => (await site.sso(site.browser(ip), more)).outcome;
    expect(await outcomeOf({ id: 2 })).toBe('403 account_inactive');
    expect(await outcomeOf({ id: 3 })).toBe('403 account_disabled');
    for (const id of [4, null, 'x']) expect(await outcomeOf({ id })).toBe('404 user_not_found');
    for (const method of ['', 'two words', 'x'.repeat(65), null, 7]) {
      expect(await outcomeOf({ method })).toBe('400 request_invalid');
    }
    expect(await outcomeOf({ bearer: true })).toBe('400 bearer_disabled');
    await site.get(BlockService).recordFailure('198.51.100.7');
    expect(await outcomeOf({}, '198.51.100.7')).toBe('429 user_blocked');
    site.get(AuthEvents).before('login', () => false);
    expect(await outcomeOf({})).toBe('403 login_refused');

    expect(await site.rows('sessions')).toEqual([]);
    expect(site.events.flatMap(({ reason }) => reason ?? [])).toEqual([
      'account_inactive',
      'account_disabled',
      'login_refused',
    ]);
  });

  it('is refused if the account is disabled while the host is being asked', async () => {
    const site = await startOwnLogin();
    await site.createUser();
    site.get(AuthEvents).before('login', () => site.accounts.disable(1));
    expect((await site.sso(site.browser())).outcome).toBe('403 account_disabled');
  });

  it('is asked for the second factor, and the session names both', async () => {
    const site = await startOwnLogin({ session: { bearer: true } });
    await site.createUser();
    const { code, recoveryCodes } = await site.enrol(PASSWORD);
    const client = site.browser();
    const first = await site.sso(client);
    expect([first.body.code, first.setCookie()]).toEqual(['two_factor_required', undefined]);
    await client.post('two-factor/login', { challenge: first.body.challenge, code: code() });
    expect(await methodsOf(client)).toEqual(['sso', 'totp']);

    const { challenge } = (await client.post('login', { email: EMAIL, password: PASSWORD })).body;
    await client.post('two-factor/login', { challenge, code: recoveryCodes[0] });
    expect(await methodsOf(client)).toEqual(['password', 'recovery-code']);

    const forApp = (await site.sso(site.browser(), { bearer: true })).body.challenge;
    expect((await site.post('two-factor/login', { challenge: forApp, code: code() })).body.token).toHaveLength(64);
  });

  it('leads to enrolment where a second factor is required', async () => {
    const site = await startOwnLogin({ twoFactor: { required: true } });
    await site.createUser();
    const client = site.browser();
    expect((await site.sso(client)).body.code).toBe('two_factor_setup_required');
    expect((await client.get('/payout')).outcome).toBe('403 two_factor_setup_required');
  });
});

describe('a fresh session', () => {
  it('lasts session.freshFor from its login, however it is renewed, and comes back with a new login', async () => {
    const site = await startOwnLogin({ session: { freshFor: '20 minutes' } });
    await site.createUser();
    expect((await site.browser().get('/payout')).outcome).toBe('401 not_logged_in');
    travel(0);
    const client = await site.login();
    travel(20 * MINUTE - 1);
    const renewed = await client.get('/payout');
    expect([renewed.body, renewed.setCookie()]).toEqual([{ id: 1 }, expect.any(String)]);
    travel(1);
    expect((await client.get('/payout')).outcome).toBe('403 fresh_login_required');
    expect((await client.get('/orders')).status).toBe(200);
    await site.sso(client);
    expect((await client.get('/payout')).status).toBe(200);
  });

  it('is never one that was imported, or made before sessions had methods', async () => {
    const site = await startOwnLogin();
    await site.createUser();
    const client = await site.login();
    await site.dataSource.query('UPDATE auth_sessions SET methods = NULL');
    expect([await methodsOf(client), (await site.get(SessionService).list(1))[0].methods]).toEqual([[], []]);
    expect((await client.get('/payout')).outcome).toBe('403 fresh_login_required');
  });
});

describe('an account with no password', () => {
  async function start(options = {}) {
    const site = await startOwnLogin(options);
    await site.accounts.create({ email: EMAIL });
    const client = site.browser();
    await site.sso(client);
    return { ...site, client };
  }

  it('passes each password prompt with a fresh session, and none with a stale one', async () => {
    const site = await start();
    let codes;
    const prompts = {
      'change-email': () => ({ email: 'new@example.org' }),
      'two-factor/setup': () => ({}),
      'two-factor/recovery-codes': () => ({ code: codes[0] }),
      'two-factor/disable': () => ({ code: codes[0], password: 'whatever a form sent' }),
      'delete-account': () => ({ password: '' }),
    };
    for (const [route, body] of Object.entries(prompts)) {
      travel(10 * MINUTE);
      expect((await site.client.post(route, body())).outcome, route).toBe('403 fresh_login_required');
      const { challenge } = (await site.sso(site.client)).body;
      if (challenge) await site.client.post('two-factor/login', { challenge, code: codes.pop() });
      let reply = await site.client.post(route, body());
      expect(reply.status, route).toBe(200);
      if (reply.body.secret) {
        reply = await site.client.post('two-factor/enable', {
          code: new TOTP({ secret: reply.body.secret }).generate(),
        });
      }
      codes = reply.body.recoveryCodes ?? codes;
    }
    expect([await site.rows('users'), await site.rows('attempts')]).toEqual([[], []]);
  });

  it('sets a first password that way, tells its owner, and is asked for it from then on', async () => {
    const site = await start();
    expect((await site.client.post('change-password', { newPassword: PASSWORD })).outcome).toBe('200 password_changed');
    expect(await site.mails('password-changed')).toHaveLength(1);
    expect((await site.client.post('change-password', { newPassword: NEW_PASSWORD })).body.errors).toMatchObject([
      { field: 'currentPassword', code: 'field_required' },
    ]);
    expect((await site.client.post('delete-account', { password: '' })).outcome).toBe('403 password_incorrect');
    await site.login();
  });

  it("needs its own session in a service call too, and not another user's", async () => {
    const site = await start();
    await site.createUser({ email: 'eve@example.org' });
    const eve = await site.accounts.login({ email: 'eve@example.org', password: PASSWORD });
    const [own] = await site.get(SessionService).list(1);
    const change = (client, more = {}) => site.accounts.changePassword(1, { newPassword: PASSWORD, ...more }, client);
    for (const client of [{}, { sessionId: eve.session.id }]) {
      await expect(change(client)).rejects.toMatchObject({ code: 'password_incorrect' });
    }
    for (const sessionId of [999, eve.token]) {
      await expect(change({ sessionId })).rejects.toMatchObject({ code: 'fresh_login_required' });
    }
    await site.accounts.changeEmail(1, { email: 'new@example.org' }, { sessionId: String(own.id) });
    await change({}, { keepSessionId: own.id });
    await site.login();
  });

  it('sets no password if its session ends while that is being hashed', async () => {
    const site = await start();
    const hashed = holdAfter(site.get(PasswordService), 'hash');
    const setting = site.client.post('change-password', { newPassword: PASSWORD });
    await hashed.reached;
    await site.get(SessionService).logoutAll(1);
    hashed.release();
    expect((await setting).outcome).toBe('403 fresh_login_required');
    expect(await site.tryLogin()).toBe('401 email_password_incorrect');
  });
});
