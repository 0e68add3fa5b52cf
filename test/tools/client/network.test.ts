import { once } from 'node:events';
import { createServer } from 'node:http';
import { inspect } from 'node:util';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { createAuthClient } from '../../../src/tools/client';
import { EMAIL, PASSWORD } from '../../support/app';
import { clientOf, failureOf, mapStorage } from './support';

const ADA = { email: EMAIL, password: PASSWORD };
const USER = { id: 1, email: EMAIL };
const LOGGED_IN = { code: 'logged_in', user: USER };
const REFUSED = { statusCode: 401, code: 'not_logged_in', message: 'Please log in.' };

const settle = () => new Promise((resolve) => setImmediate(resolve));

/** A client whose requests wait until the test answers them, in any order. */
function offline(options = {}) {
  const waiting = [];
  const fetch = (url, init) => new Promise((resolve, reject) => waiting.push({ url, init, resolve, reject }));
  async function answer(path, body?) {
    await settle();
    const index = waiting.findIndex(({ url }) => url === `/auth/${path}`);
    expect(index, `a request for ${path}`).not.toBe(-1);
    const [{ resolve, reject, init }] = waiting.splice(index, 1);
    if (body) resolve(Response.json(body, { status: body.statusCode ?? 200 }));
    else reject(new TypeError('offline'));
    await settle();
    return init;
  }
  const client = clientOf({ url: '/' }, { fetch, ...options });
  return { ...client, answer, waiting };
}

describe('the current user', () => {
  it('is asked for once by the first subscribers, and keeps its object while nothing changes', async () => {
    const { auth, answer, waiting } = offline();
    const { subscribe, getSnapshot, getServerSnapshot } = auth;
    const [gone, kept] = [vi.fn(), vi.fn()];
    expect(getSnapshot()).toBe(getServerSnapshot());
    subscribe(gone)();
    subscribe(kept);
    await answer('me', { user: USER });
    const snapshot = getSnapshot();
    await Promise.all([auth.refresh(), answer('me', { user: USER })]);
    expect(getSnapshot()).toBe(snapshot);
    expect([gone.mock.calls, kept.mock.calls, waiting]).toEqual([[], [[{ status: 'logged_in', user: USER }]], []]);
    expect(getServerSnapshot().status).toBe('loading');
  });

  it('is not set back by a reply about the session before', async () => {
    const { auth, answer, watch, seen } = offline();
    void watch();
    await Promise.all([auth.login(ADA), answer('login', LOGGED_IN)]);
    for (const body of [REFUSED, REFUSED, { user: USER }, { user: USER }]) await answer('me', body);
    void auth.me();
    await Promise.all([auth.logout(), answer('logout', { code: 'logged_out' })]);
    for (const body of [{ user: USER }, REFUSED]) await answer('me', body);
    expect(seen).toEqual([EMAIL, 'logged_out']);
  });

  it('follows the newer of two questions, whichever is answered first', async () => {
    const { auth, answer, waiting, who } = offline();
    const both = [auth.refresh(), auth.refresh()];
    await settle();
    waiting.reverse();
    for (const body of [REFUSED, { user: USER }]) await answer('me', body);
    await Promise.all(both);
    expect(who()).toBe('logged_out');
  });

  it('ends as the last change says, since changes take turns', async () => {
    const { auth, answer, waiting, who } = offline({ bearer: true });
    const changes = [auth.login(ADA), auth.logout(), auth.login(ADA)];
    await settle();
    expect(waiting).toHaveLength(1);
    await answer('login', { ...LOGGED_IN, token: 'first' });
    expect((await answer('logout', { code: 'logged_out' })).headers.authorization).toBe('Bearer first');
    await answer('login', { ...LOGGED_IN, token: 'second' });
    await Promise.all(changes);
    expect([who(), await auth.headers()]).toEqual([EMAIL, { authorization: 'Bearer second' }]);
  });

  it('is logged out at the server even if the storage is locked', async () => {
    const storage = {
      getItem: (key) => (key.endsWith('token') ? 'abc' : null),
      removeItem: () => Promise.reject(new Error('locked')),
    };
    const { auth, answer, who } = offline({ bearer: true, storage });
    await Promise.all([expect(auth.logout()).rejects.toThrow('locked'), answer('logout', { code: 'logged_out' })]);
    expect(who()).toBe('logged_out');
  });

  it('is still found if a login that overlapped the question fails', async () => {
    const { auth, answer, who } = offline();
    auth.subscribe(() => undefined);
    const login = failureOf(auth.login(ADA));
    await answer('me', REFUSED);
    await answer('login', { ...REFUSED, code: 'email_password_incorrect' });
    await answer('me', REFUSED);
    expect([await login, who()]).toEqual(['email_password_incorrect', 'logged_out']);
  });

  it('is unknown while the server is away, but not forgotten', async () => {
    const { auth, answer, who } = offline();
    await Promise.all([auth.refresh(), answer('me')]);
    expect(auth.getSnapshot()).toMatchObject({ status: 'failed', error: { code: 'network_error' } });
    await Promise.all([auth.refresh(), answer('me', { user: USER })]);
    await Promise.all([auth.refresh(), answer('me', { ...REFUSED, statusCode: 503, code: 'system_error' })]);
    const [logout] = await Promise.all([failureOf(auth.logout()), answer('logout')]);
    expect([logout, who()]).toEqual(['network_error', EMAIL]);
  });

  it('is gone with its bearer token at a logout that reaches nobody', async () => {
    const storage = mapStorage(new Map([['gatehouse.token', 'abc']]));
    const { auth, answer, who } = offline({ bearer: true, storage });
    const [logout, sent] = await Promise.all([failureOf(auth.logout()), answer('logout')]);
    expect([logout, who(), storage.items.size]).toEqual(['network_error', 'logged_out', 0]);
    expect([sent.headers, sent.credentials]).toEqual([{ authorization: 'Bearer abc' }, 'omit']);
    expect(await offline({ storage: mapStorage(new Map([['gatehouse.token', 'abc']])) }).auth.headers()).toEqual({});
  });
});

it.each([
  ['https://shop.example', 'https://shop.example/auth'],
  [' HTTP://localhost:3000/\n', 'HTTP://localhost:3000/auth'],
  ['https://shop.example/api/v1/auth/', 'https://shop.example/api/v1/auth'],
  ['/api/accounts', '/api/accounts'],
  ['', '/auth'],
])('takes the url %j, and keeps an id inside its path', async (url, base) => {
  const fetch = vi.fn(async () => Response.json({}));
  await createAuthClient({ url, fetch }).apiKeys.revoke('../me?x');
  expect(fetch.mock.calls[0][0]).toBe(`${base}/api-keys/..%2Fme%3Fx`);
});

it('refuses an id that is no part of a path, and a header that it does not quote', async () => {
  const auth = createAuthClient({ url: '/', headers: { Cookie: `${PASSWORD}\n;` } });
  for (const id of ['', '.', '..']) expect(() => auth.admin.users.get(id)).toThrow(/An id cannot/);
  expect(inspect(await auth.me().catch((error) => error))).toMatch(
    /^TypeError: The header cookie holds(?![^]*trellis)/,
  );
});

it('lays its own cookies over those that it was given, and ends a native ceremony at once', async () => {
  const headers = [
    ['set-cookie', 'session=new; Path=/'],
    ['set-cookie', 'gone=; Max-Age=0'],
  ];
  const auth = createAuthClient({
    url: '/',
    headers: { cookie: 'session=old; theme=dark; gone=1' },
    fetch: async () => Response.json({ options: {} }, { headers }),
    webauthn: { get: () => new Promise(() => undefined) },
  });
  const login = failureOf(auth.passkeys.login());
  await vi.waitFor(async () => expect(await auth.headers()).toEqual({ cookie: 'theme=dark; session=new' }));
  await settle();
  auth.passkeys.cancel();
  expect(await login).toBe('passkey_cancelled');
});

it.each([undefined, 'localhost:3000', 'https://shop.example/auth?v=1'])('refuses the url %j', (url) => {
  expect(() => createAuthClient({ url })).toThrow(/needs a url/);
});

it("follows no redirect, takes no other server's reply for ours, and quotes none", async () => {
  const replies = [
    [307, ''],
    [200, `<html>${PASSWORD}`],
    [200, '{"ok":true}'],
    [502, `{"statusCode":502,"code":"ECONNRESET","message":"${PASSWORD}"}`],
    [400, 'null'],
  ];
  const server = createServer((_, response) => {
    const [status, body] = replies.shift();
    response.writeHead(status, { location: '/elsewhere' }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const { auth, who } = clientOf({ url: `http://127.0.0.1:${server.address().port}` });
  for (const [status] of [...replies]) {
    const error = await auth.login(ADA).catch((error) => error);
    expect([error.code, error.status, who()]).toEqual(['unexpected_reply', status, 'loading']);
    expect(inspect(error)).not.toContain(PASSWORD);
  }
});

describe('a passkey ceremony in a browser', () => {
  const OPTIONS = { options: { challenge: 'AQID', timeout: 1000 } };

  function inBrowser() {
    const asked = [];
    const get = (request) =>
      new Promise((_, reject) => {
        asked.push({ ...request, reject });
        request.signal.onabort = () => reject(request.signal.reason);
      });
    vi.stubGlobal('PublicKeyCredential', { isConditionalMediationAvailable: async () => true });
    vi.stubGlobal('navigator', { credentials: { get } });
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.unstubAllGlobals().useRealTimers());
    return { ...offline(), asked };
  }

  it('gets a new challenge while it waits in autofill, and gives way to the button', async () => {
    const { auth, answer, asked, waiting } = inBrowser();
    const autofill = failureOf(auth.passkeys.login({ autofill: true }));
    await answer('passkeys/login/options', OPTIONS);
    vi.advanceTimersByTime(800);
    await answer('passkeys/login/options', OPTIONS);
    const button = failureOf(auth.passkeys.login());
    await answer('passkeys/login/options', OPTIONS);
    expect(asked.map(({ mediation, signal }) => [mediation, signal.aborted])).toEqual([
      ['conditional', true],
      ['conditional', true],
      [undefined, false],
    ]);
    asked[2].reject(new DOMException('Wrong domain', 'SecurityError'));
    expect([await autofill, await button, waiting, vi.getTimerCount()]).toEqual([
      'passkey_cancelled',
      'passkey_failed',
      [],
      0,
    ]);
  });

  it('asks the device nothing once it is cancelled', async () => {
    const { auth, answer, asked } = inBrowser();
    const login = failureOf(auth.passkeys.login());
    await settle();
    auth.passkeys.cancel();
    await answer('passkeys/login/options', OPTIONS);
    expect([await login, asked]).toEqual(['passkey_cancelled', []]);
  });
});
