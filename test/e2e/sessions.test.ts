import { Controller, Get, Post, Req, Res } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { describe, expect, it, vi } from 'vitest';
import { AccountService, CurrentClient, SessionGuard, SessionService } from '../../src';
import { SessionStore } from '../../src/core/sessions/session.store';
import {
  DAY,
  EMAIL,
  MINUTE,
  PASSWORD,
  PLATFORM,
  holdAfter,
  startApp,
  startLoggedIn,
  tally,
  times,
  travel,
} from '../support/app';

const credentials = { email: EMAIL, password: PASSWORD };
const tokenOf = (client) => client.cookies.get('gatehouse_session');
const statusOf = async (client, headers?) => (await client.get('/orders', headers)).status;

function sessionQueries(site) {
  const log = vi.spyOn(site.dataSource.logger, 'logQuery');
  // The outbox is polled in the background.
  return () => log.mock.calls.map(([sql]) => sql).filter((sql) => !sql.includes('auth_outbox'));
}

describe('the cookie', () => {
  it('is strict by default, has no expiry without remember, and is stored only as a hash', async () => {
    const site = await startLoggedIn();
    const plain = await site.post('login', credentials);
    expect(plain.setCookie()).toMatch(/^gatehouse_session=[\da-f]{64}; Path=\/; HttpOnly; Secure; SameSite=Strict$/);
    expect(Object.keys(plain.body)).toEqual(['code', 'message', 'user', 'expiresAt']);

    const client = site.browser();
    const remembered = await client.post('login', { ...credentials, remember: true });
    expect(remembered.setCookie()).toContain(`Expires=${new Date(remembered.body.expiresAt).toUTCString()}`);
    expect(JSON.stringify(await site.rows('sessions'))).not.toContain(tokenOf(client));
    expect((await client.get('/orders')).text).not.toMatch(/[\da-f]{64}|\$2/);
  });

  it('follows its options, also when it is cleared', async () => {
    const cookie = { name: 'sid', path: '/auth', domain: 'shop.example', sameSite: 'Lax', httpOnly: false };
    const site = await startLoggedIn({ cookie, site: { url: 'http://shop.example' } });
    expect((await site.client.post('login', credentials)).setCookie('sid')).toMatch(
      /^sid=\w+; Domain=shop.example; Path=\/auth; SameSite=Lax$/,
    );
    expect((await site.client.post('logout')).setCookie('sid')).toMatch(
      /^sid=; Max-Age=0; Domain=shop.example; Path=\/auth;/,
    );
  });
});

describe('a session', () => {
  it('expires, and is renewed in its second half with the same token', async () => {
    travel(0);
    const site = await startLoggedIn();
    const token = tokenOf(site.client);
    travel(14 * MINUTE);
    expect((await site.client.get('/orders')).setCookie()).toBeUndefined();
    travel(2 * MINUTE);
    const replies = await times(20, () => site.client.get('/orders'));
    expect(tally(replies)).toEqual({ 200: 20 });
    const cookies = new Set(replies.map((reply) => reply.setCookie()).filter(Boolean));
    expect([...cookies]).toEqual([`gatehouse_session=${token}; Path=/; HttpOnly; Secure; SameSite=Strict`]);
    travel(30 * MINUTE - 1);
    expect(await statusOf(site.client)).toBe(200);
    travel(30 * MINUTE);
    expect(await statusOf(site.client)).toBe(401);
  });

  it('keeps the remember choice, up to its absolute lifetime', async () => {
    const site = await startApp({
      session: { rememberLifetime: '10 days', renewWithin: '2 days', absoluteLifetime: '25 days' },
    });
    await site.createUser();
    travel(0);
    const client = await site.login({ remember: true });
    const secondsAfter = async (days) => {
      travel(days * DAY);
      return Number(/Max-Age=(\d+)/.exec((await client.get('/orders')).setCookie())?.[1] ?? 0) * 1000;
    };
    expect(await secondsAfter(7)).toBe(0);
    expect(await secondsAfter(2)).toBe(10 * DAY);
    expect(await secondsAfter(9)).toBe(7 * DAY);
    expect(await secondsAfter(6)).toBe(0);
    expect(await statusOf(client)).toBe(200);
    travel(DAY);
    expect(await statusOf(client)).toBe(401);
  });

  it('is ended by the next login unless sessions are concurrent', async () => {
    const site = await startLoggedIn();
    await times(5, () => site.login());
    expect(await statusOf(site.client)).toBe(401);
    expect(await site.rows('sessions')).toHaveLength(1);
  });

  it("is replaced by a new login from the same browser, and the browser's old token dies", async () => {
    const site = await startLoggedIn({ session: { concurrent: true } });
    const old = tokenOf(site.client);
    await site.login({}, site.client);
    expect(tokenOf(site.client)).not.toBe(old);
    expect(await site.get(SessionService).check(old)).toBeNull();
  });

  it('can be listed and ended, one or all, by its own user alone', async () => {
    const site = await startLoggedIn({ session: { concurrent: true } });
    const phone = await site.login({}, site.browser('2001:DB8::0:1', { 'user-agent': 'Phone' }));
    const tablet = await site.login();
    await site.createUser({ email: 'grace@example.org' });
    const stranger = await site.login({ email: 'grace@example.org' });

    const { sessions } = (await site.client.get('sessions')).body;
    expect(sessions).toMatchObject([
      { id: 3 },
      { id: 2, ip: '2001:db8::1', userAgent: 'Phone', current: false },
      { current: true },
    ]);
    for (const id of ['2', 'x', '9'.repeat(30)]) {
      expect((await stranger.send('DELETE', `sessions/${id}`)).outcome).toBe('404 session_not_found');
    }
    expect((await site.client.send('DELETE', 'sessions/2')).body.sessions).toHaveLength(2);
    expect(await statusOf(phone)).toBe(401);

    const token = tokenOf(tablet);
    expect((await tablet.post('logout')).outcome).toBe('200 logged_out');
    expect(await statusOf(tablet, { cookie: `gatehouse_session=${token}` })).toBe(401);
    await site.login({}, tablet);
    await site.client.post('logout-all');
    expect([await statusOf(tablet), await statusOf(stranger)]).toEqual([401, 200]);
    expect(await site.get(SessionService).logoutEveryone()).toBe(1);
    expect(await statusOf(stranger)).toBe(401);
  });

  it('can be bound to an address, or to a device in its place', async () => {
    const site = await startApp({ session: { bindToIp: true, concurrent: true } });
    await site.createUser();
    const desktop = await site.login({}, site.browser('2001:db8::1'));
    expect(await statusOf(desktop, { 'x-forwarded-for': '2001:db8::2' })).toBe(200);
    expect(await statusOf(desktop, { 'x-forwarded-for': '2001:db8:0:1::1' })).toBe(401);
    const phone = await site.login({}, site.browser('203.0.113.1', { 'x-device-id': 'phone-1' }));
    expect(await statusOf(phone, { 'x-forwarded-for': '198.51.100.1' })).toBe(200);
    expect(await statusOf(phone, { 'x-device-id': 'phone-2' })).toBe(401);
    expect(await site.get(SessionService).check(tokenOf(phone), { ip: '203.0.113.1' })).toBeNull();
  });

  it('travels as a bearer token only where that is on', async () => {
    const off = await startLoggedIn();
    expect(await off.tryLogin({ bearer: true })).toBe('400 bearer_disabled');
    expect(await statusOf(off.browser(), { authorization: `Bearer ${tokenOf(off.client)}` })).toBe(401);

    const site = await startLoggedIn({ session: { bearer: true } });
    const { body, headers } = await site.post('login', { ...credentials, bearer: true });
    expect(headers.getSetCookie()).toEqual([]);
    const app = site.browser(undefined, { authorization: `bearer ${body.token}` });
    expect((await app.post('/orders', {}, { origin: 'https://elsewhere.example' })).status).toBe(201);
    await app.post('logout');
    expect(await statusOf(app)).toBe(401);
  });

  it("can be opened and read by the host's own routes", async () => {
    @Controller('own')
    class OwnController {
      constructor(
        readonly accounts: AccountService,
        readonly sessions: SessionService,
      ) {}

      @Post()
      async login(@Req() request, @Res({ passthrough: true }) response, @CurrentClient() client) {
        await this.sessions.attach(request, response, await this.accounts.login(credentials, client));
      }

      @Get()
      async who(@Req() request) {
        return { ip: (await this.sessions.current(request))?.session.ip };
      }
    }
    const site = await startLoggedIn({}, { controllers: [OwnController] });
    const client = site.browser('198.51.100.7');
    expect((await client.get('/own')).body).toEqual({});
    await client.post('/own');
    expect((await client.get('/own')).body).toEqual({ ip: '198.51.100.7' });
  });
});

describe("in the host's server-side session", () => {
  @Controller('cart')
  class CartController {
    @Get()
    add(@Req() request) {
      return { items: (request.session.items = (request.session.items ?? 0) + 1) };
    }
  }

  const secret = 'a secret of the host, 32 characters';
  async function setup(app) {
    if (PLATFORM !== 'fastify') {
      const { default: session } = await import('express-session');
      return app.use(session({ name: 'sid', secret, resave: false, saveUninitialized: false }));
    }
    await app.register((await import('@fastify/cookie')).default);
    const options = { cookieName: 'sid', secret, saveUninitialized: false, cookie: { secure: false } };
    await app.register((await import('@fastify/session')).default, options);
  }
  const start = () => startLoggedIn({ session: { store: 'host-session' } }, { controllers: [CartController], setup });

  it("gets a new id at login, keeps the host's data, and ends at logout", async () => {
    const site = await start();
    const client = site.browser();
    await client.get('/cart');
    const planted = client.cookies.get('sid');
    const reply = await client.post('login', credentials);
    expect(reply.setCookie()).toBeUndefined();
    expect(reply.setCookie('sid')).not.toContain('Expires');
    expect(await statusOf(client)).toBe(200);
    expect(await statusOf(site.browser(), { cookie: `sid=${planted}` })).toBe(401);
    expect((await client.get('/cart')).body).toEqual({ items: 2 });
    await client.post('logout');
    expect(await statusOf(client)).toBe(401);
    expect(await site.rows('sessions')).toEqual([]);
  });

  it("remembers, and renews the host's cookie", async () => {
    const site = await start();
    const client = site.browser();
    const daysLeft = (reply) => (Date.parse(/Expires=([^;]+)/.exec(reply.setCookie('sid'))[1]) - Date.now()) / DAY;
    expect(daysLeft(await client.post('login', { ...credentials, remember: true }))).toBeGreaterThan(27);
    travel(20 * DAY);
    expect(daysLeft(await client.get('/orders'))).toBeGreaterThan(27);
    travel(20 * DAY);
    expect(await statusOf(client)).toBe(200);
  });

  it('says what is missing when the host has no session middleware', async () => {
    const site = await startApp({ session: { store: 'host-session' } });
    await site.createUser();
    expect(await site.tryLogin()).toBe('503 system_error');
    expect(site.logs.join()).toContain('Add express-session or @fastify/session');
  });
});

describe('SessionGuard', () => {
  it('works globally, with @Public() and @OptionalSession(), for one query and no write', async () => {
    @Controller('plain')
    class PlainController {
      @Get() get() {}
    }
    const host = { controllers: [PlainController], providers: [{ provide: APP_GUARD, useClass: SessionGuard }] };
    const site = await startLoggedIn({}, host);
    const stranger = site.browser();
    expect((await stranger.get('/plain')).body).toEqual({
      statusCode: 401,
      code: 'not_logged_in',
      message: 'Please log in first.',
    });
    expect((await stranger.get('/open')).status).toBe(200);
    expect((await stranger.get('status')).status).toBe(200);
    expect((await stranger.get('/greeting', { cookie: 'gatehouse_session=stale' })).body).toEqual({ email: null });
    expect((await site.client.get('/greeting')).body).toEqual({ email: EMAIL });

    const queries = sessionQueries(site);
    await site.client.get('/open');
    expect(await statusOf(site.client)).toBe(200);
    expect(queries()).toEqual([expect.stringMatching(/^SELECT/)]);
  });

  it('shares one query between the look-ups of one turn, and gives each its own user', async () => {
    const site = await startLoggedIn();
    await site.createUser({ email: 'grace@example.org' });
    const tokens = [tokenOf(site.client), tokenOf(await site.login({ email: 'grace@example.org' })), 'wrong'];
    const queries = sessionQueries(site);
    const found = await times(6, (index) => site.get(SessionService).check(tokens[index % 3]));
    expect(found.map((active) => active?.user.id)).toEqual([1, 2, undefined, 1, 2, undefined]);
    expect(found[0].user).not.toBe(found[3].user);
    expect(queries()).toHaveLength(1);
  });

  it('never answers from a query that was sent before a logout', async () => {
    const site = await startLoggedIn();
    const query = holdAfter(site.get(SessionStore), 'load');
    const before = statusOf(site.client);
    await query.reached;
    await site.get(SessionService).logoutAll(1);
    expect(await statusOf(site.client)).toBe(401);
    query.release();
    expect(await before).toBe(200);
  });

  it('refuses cross-site changes, on our routes and on guarded host routes', async () => {
    const site = await startLoggedIn({ site: { trustedOrigins: ['https://app.example/', 'capacitor://localhost'] } });
    const refused = [
      { origin: 'https://evil.example' },
      { origin: 'https://shop.example.evil.example' },
      { origin: 'http://shop.example' },
      { origin: 'null' },
      { referer: 'https://evil.example/page' },
      { 'sec-fetch-site': 'cross-site' },
      { origin: 'https://blog.shop.example', 'sec-fetch-site': 'same-site' },
    ];
    for (const headers of refused) {
      for (const path of ['/orders', 'logout', 'login']) {
        expect((await site.client.post(path, credentials, headers)).outcome).toBe('403 cross_site_request');
      }
      expect(await statusOf(site.client, headers)).toBe(200);
    }
    const allowed = [
      {},
      { origin: 'https://shop.example' },
      { origin: site.url },
      { origin: 'capacitor://localhost' },
      { origin: 'https://app.example', 'sec-fetch-site': 'cross-site' },
      { origin: 'null', 'sec-fetch-site': 'same-origin' },
    ];
    for (const headers of allowed) expect((await site.client.post('/orders', {}, headers)).status).toBe(201);
  });
});
