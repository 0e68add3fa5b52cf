import { describe, expect, it, vi } from 'vitest';
import { PasswordService, SessionService } from '../../src';
import { EMAIL, MINUTE, NEW_PASSWORD, PASSWORD, startApp, startLoggedIn, travel } from '../support/app';
import { startOwnLogin } from '../support/own-login';

const STALE = '403 fresh_login_required';
const credentials = { email: EMAIL, password: PASSWORD };

const SENSITIVE = {
  'change-password': { currentPassword: PASSWORD, newPassword: NEW_PASSWORD },
  'change-email': { email: 'new@example.org', password: PASSWORD },
  'delete-account': { password: PASSWORD },
  'logout-all': {},
};

describe('with strict', () => {
  it.each(Object.keys(SENSITIVE))('%s needs a new login, with every factor', async (route) => {
    const site = await startOwnLogin({ strict: true });
    await site.createUser();
    const client = site.browser();
    const { code } = await site.enrol(PASSWORD);
    const challenge = async () => (await client.post('login', credentials)).body.challenge;
    const answer = (challenge) => client.post('two-factor/login', { challenge, code: code() });
    await answer(await challenge());

    travel(10 * MINUTE);
    const halfway = await challenge();
    expect((await client.post(route, SENSITIVE[route])).outcome).toBe(STALE);
    await answer(halfway);
    expect((await client.post(route, SENSITIVE[route])).status).toBe(200);
  });

  it('the password is asked for as well, and a stale session gets no guess at it', async () => {
    const site = await startLoggedIn({ strict: true });
    expect((await site.client.post('delete-account', { password: 'wrong' })).outcome).toBe('403 password_incorrect');
    travel(10 * MINUTE);
    const verify = vi.spyOn(site.get(PasswordService), 'verify');
    expect((await site.client.post('delete-account', { password: 'wrong' })).outcome).toBe(STALE);
    expect(verify).not.toHaveBeenCalled();
  });

  it('ending another session needs a new login, and ending this one does not', async () => {
    const site = await startLoggedIn({ strict: true, session: { concurrent: true } });
    const [second, third] = [await site.login(), await site.login()];
    travel(10 * MINUTE);
    expect((await site.client.get('sessions')).body.sessions).toHaveLength(3);
    expect((await site.client.send('DELETE', 'sessions/2')).outcome).toBe(STALE);
    expect((await second.send('DELETE', 'sessions/2')).outcome).toBe('200 session_ended');
    expect((await third.post('logout')).outcome).toBe('200 logged_out');
    expect((await (await site.login()).send('DELETE', 'sessions/1')).outcome).toBe('200 session_ended');
  });

  it("a service call is held to the same, unless it is an operator's", async () => {
    const site = await startLoggedIn({ strict: true });
    await site.createUser({ email: 'bob@example.org' });
    const sessions = site.get(SessionService);
    travel(10 * MINUTE);
    const stale = { code: 'fresh_login_required' };
    await expect(site.accounts.deleteAccount(1, PASSWORD, { sessionId: 1 })).rejects.toMatchObject(stale);
    await expect(sessions.logoutAll('1', { sessionId: 1 })).rejects.toMatchObject(stale);
    expect([await sessions.logoutAll(2, { sessionId: 1 }), await sessions.logoutAll(1)]).toEqual([0, 1]);
  });

  it('a code from the app lasts one step', async () => {
    const site = await startOwnLogin({ strict: true });
    await site.createUser();
    const { totp } = await site.enrol(PASSWORD);
    travel(2 * MINUTE);
    const { challenge } = (await site.post('login', credentials)).body;
    const statusAt = async (offset) =>
      (await site.post('two-factor/login', { challenge, code: totp.generate({ timestamp: Date.now() + offset }) }))
        .status;
    expect([await statusAt(-30_000), await statusAt(30_000), await statusAt(0)]).toEqual([401, 401, 200]);
  });

  it('a bearer token is replaced by a new login, and by a new password', async () => {
    const site = await startApp({ strict: true, session: { bearer: true, concurrent: true } });
    await site.createUser();
    const as = (token) => site.browser(undefined, token && { authorization: `Bearer ${token}` });
    const logIn = async (held?) => (await as(held).post('login', { ...credentials, bearer: true })).body.token;
    const statuses = (...tokens) => Promise.all(tokens.map(async (token) => (await as(token).get('me')).status));

    const first = await logIn();
    const second = await logIn(first);
    expect(await statuses(first, second)).toEqual([401, 200]);
    const reply = await as(second).post('change-password', SENSITIVE['change-password']);
    expect([reply.setCookie(), await statuses(second, reply.body.token)]).toEqual([undefined, [401, 200]]);
  });

  it("a browser's token is replaced by each login, and is never in a reply's body", async () => {
    const site = await startLoggedIn({ strict: true, session: { bearer: true, concurrent: true } });
    const cookie = `gatehouse_session=${site.client.cookies.get('gatehouse_session')}`;
    await site.login({}, site.client);
    expect((await site.browser().get('me', { cookie })).status).toBe(401);
    const reply = await site.client.post('change-password', SENSITIVE['change-password']);
    expect([Object.keys(reply.body), reply.setCookie()]).toEqual([['code', 'message'], expect.any(String)]);
  });

  it('registering and then logging in does not tell whether an address was free', async () => {
    const site = await startApp({ strict: true, blocking: { accountAfter: 2 } });
    await site.createUser({ email: 'taken@example.org' });
    const verify = vi.spyOn(site.get(PasswordService), 'verify');
    async function probe(email, ip) {
      const client = site.browser(ip);
      const seen = [];
      for (const route of ['register', 'login', 'login', 'login']) {
        const { status, text, headers } = await client.post(route, { email, password: NEW_PASSWORD });
        seen.push([status, text, [...headers.keys()]]);
      }
      return seen;
    }
    const free = await probe('free@example.org', '198.51.100.1');
    expect(free.map(([status]) => status)).toEqual([201, 401, 401, 429]);
    // A hash that matches would be done after the first spelling of the password, and so sooner.
    expect(verify.mock.calls.map(([, hash]) => hash)).toEqual([undefined, undefined]);
    expect(await probe('taken@example.org', '198.51.100.2')).toEqual(free);

    await site.accounts.activate(await site.lastKey('activation'));
    travel(30 * MINUTE);
    await site.login({ email: 'free@example.org', password: NEW_PASSWORD });
  });
});

it('without strict, a stale session makes each change with the password, and a bearer token stays', async () => {
  const site = await startApp({ session: { bearer: true } });
  await site.createUser();
  const { token } = (await site.post('login', { ...credentials, bearer: true })).body;
  const client = site.browser(undefined, { authorization: `Bearer ${token}` });
  travel(10 * MINUTE);
  for (const route of ['change-email', 'change-password', 'logout-all']) {
    const { status, body } = await client.post(route, SENSITIVE[route]);
    expect([status, Object.keys(body)], route).toEqual([200, ['code', 'message']]);
  }
});
