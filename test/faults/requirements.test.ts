import { createRequire } from 'node:module';
import { TOTP } from 'otpauth';
import { describe, expect, it } from 'vitest';
import { PasswordService, TwoFactorService } from '../../src';
import { ALL_LOGINS, DAY, EMAIL, PASSWORD, startApp, startLoggedIn, travel } from '../support/app';
import { startOAuth } from '../support/oauth';
import { requestFor } from './support/hostile-request';
import { LOGIN_FEATURES, isLoginRoute, withLoginFields } from './support/login-routes';
import { isOAuthRoute, withVariants } from './support/oauth-routes';
import { sendRaw } from './support/raw-http';
import { Profile, actorOn, routesOf } from './support/routes';

// Requirements of docs/asvs.md that no feature's own test shows.

const DEFAULT_POLICY = { minScore: undefined };

describe('the default password policy', () => {
  it('refuses the 3,000 commonest passwords that are long enough', async () => {
    const passwords = (await startApp({ password: DEFAULT_POLICY })).get(PasswordService);
    const ranked = createRequire(import.meta.url)('zxcvbn/lib/frequency_lists').passwords;
    const commonest = ranked.filter((password) => password.length >= 8).slice(0, 3000);
    expect(commonest).toHaveLength(3000);
    const accepted = [];
    for (const password of commonest) if (!(await passwords.check(password))) accepted.push(password);
    expect(accepted).toEqual([]);
  });

  it('asks for eight characters, and for no kind of character', async () => {
    const passwords = (await startApp({ password: DEFAULT_POLICY })).get(PasswordService);
    expect(await passwords.check('q7$Zp!x')).toMatchObject({ code: 'password_short', params: { min: 8 } });
    for (const password of [
      'marrowlanterndrizzle',
      'MARROW LANTERN DRIZZLE',
      '83920571649302758',
      '灯籠と霧雨の夜に瓜を三つ買った',
    ]) {
      expect(await passwords.check(password), password).toBeUndefined();
    }
  });

  it("counts the site's name, the user's address and bannedWords as known", async () => {
    const words = ['Vorquandelix', 'Plimztrovakh', 'Zhurbelquist'];
    const email = `${words[1]}@example.org`;
    const plain = (await startApp({ password: DEFAULT_POLICY })).get(PasswordService);
    const site = await startApp({ site: { name: words[0] }, password: { ...DEFAULT_POLICY, bannedWords: [words[2]] } });
    for (const password of words) {
      expect(await plain.check(password)).toBeUndefined();
      expect((await site.post('register', { email, password })).outcome).toBe('400 password_weak');
    }
  });
});

describe('an account', () => {
  it('never exists until somebody makes one, and has a password that does not age', async () => {
    const site = await startApp();
    expect(await site.rows('users')).toEqual([]);
    await site.createUser();
    travel(3650 * DAY);
    expect(await site.tryLogin()).toBe('200 logged_in');
  });

  it('has a token, keys, a secret and recovery codes of the stated sizes, which never repeat', async () => {
    const site = await startApp();
    const twoFactor = site.get(TwoFactorService);
    const seen = [];
    for (const email of [EMAIL, 'bo@example.org']) {
      await site.accounts.register({ email, password: PASSWORD });
      const key = await site.lastKey('activation');
      const { id } = await site.accounts.activate(key);
      const login = () => site.accounts.login({ email, password: PASSWORD });
      const tokens = [(await login()).token, (await login()).token];
      const { secret } = await twoFactor.setup(id, PASSWORD);
      const codes = await twoFactor.enable(id, { code: new TOTP({ secret }).generate() });
      const { challenge } = await login();
      for (const token of tokens) expect(token).toMatch(/^[\da-f]{64}$/);
      for (const each of [key, challenge]) expect(each).toMatch(/^[\da-f]{48}$/);
      expect(secret).toMatch(/^[A-Z2-7]{32}$/);
      for (const code of codes) expect(code.replaceAll('-', '')).toHaveLength(24);
      // Five bits a character needs an alphabet of 32, and 240 draws show nearly all of it.
      expect(new Set(codes.join('')).size).toBeGreaterThan(26);
      seen.push(key, ...tokens, secret, ...codes, challenge);
    }
    expect(new Set(seen).size).toBe(30);
  });

  it('gets a session from no route but the two steps of a login', async () => {
    const site = await startApp({ profile: Profile, session: { concurrent: true } });
    const opening = [];
    for (const route of routesOf(site).filter(({ isPage, method }) => !isPage || method === 'POST')) {
      const actor = await actorOn(site);
      const fields = await actor.fieldsFor(route);
      const newest = async () => Math.max(0, ...(await site.rows('sessions')).map(({ id }) => id));
      const before = await newest();
      const body = route.isPage ? String(new URLSearchParams(fields)) : route.method === 'GET' ? undefined : fields;
      const reply = await site.browser().send(route.method, route.path.replace(':id', fields.id), body, {
        cookie: actor.cookie,
        ...(route.isPage && { 'content-type': 'application/x-www-form-urlencoded' }),
      });
      expect(reply.status, route.path).toBeLessThan(400);
      if ((await newest()) > before) opening.push(route.path);
    }
    expect(opening.sort()).toEqual([
      '/account/login',
      '/account/two-factor/login',
      '/auth/login',
      '/auth/two-factor/login',
    ]);
  });

  it('gets a session from no route of the other logins but their last steps', async () => {
    const site = await startOAuth({ ...LOGIN_FEATURES, profile: Profile, session: { concurrent: true } });
    const routes = routesOf(site).filter((route) => isLoginRoute(route) || isOAuthRoute(route));
    const newest = async () => Math.max(0, ...(await site.rows('sessions')).map(({ id }) => id));
    const opening = [];
    for (const route of routes.flatMap(withVariants)) {
      const actor = await actorOn(site);
      const request = requestFor(route, await withLoginFields(site, actor, route), actor.cookie);
      const before = await newest();
      expect((await sendRaw(site.url, request)).status, route.path).toBeLessThan(400);
      if ((await newest()) > before) opening.push([route.method, route.path, route.variant].join(' ').trim());
    }
    expect(opening.sort()).toEqual([
      'GET /auth/oauth/:provider/callback',
      'POST /account/email-login',
      'POST /account/oauth/register code',
      'POST /account/passkeys/login',
      'POST /auth/email-login',
      'POST /auth/oauth/exchange',
      'POST /auth/oauth/register code',
      'POST /auth/passkeys/login',
    ]);
  });

  it('has one count of guesses, whether they come through the form, the REST route or a service', async () => {
    const site = await startApp({ blocking: { accountAfter: 3 } });
    await site.createUser();
    const form = { 'content-type': 'application/x-www-form-urlencoded' };
    const ways = [
      async (fields) => (await site.post('/account/login', String(new URLSearchParams(fields)), form)).status,
      async (fields) => (await site.post('login', fields)).status,
      (fields) => site.accounts.login(fields).catch((error) => error.getStatus()),
    ];
    for (const login of ways) expect(await login({ email: EMAIL, password: 'wrong' })).toBe(401);
    for (const login of ways) expect(await login({ email: EMAIL, password: PASSWORD })).toBe(429);
  });
});

describe('the pages', () => {
  async function everyPage(site, client) {
    const routes = routesOf(site).filter(
      ({ isPage, method, path }) => isPage && method === 'GET' && !path.includes(':'),
    );
    const pages = await Promise.all(routes.map(async ({ path }) => ({ path, ...(await client.get(path)) })));
    return pages.filter(({ status }) => status === 200);
  }

  it('mask every password field, and name its purpose for password managers', async () => {
    const site = await startLoggedIn();
    const pages = [...(await everyPage(site, site.client)), ...(await everyPage(site, site.browser()))];
    const fields = pages.flatMap(({ text }) => text.match(/<input[^>]* name="\w*password"[^>]*>/gi) ?? []);
    expect(fields.length).toBeGreaterThanOrEqual(10);
    for (const field of fields) {
      expect(field).toContain('type="password"');
      expect(field).toMatch(/autocomplete="(current|new)-password"/);
      expect(field).not.toMatch(/onpaste|readonly|maxlength/);
    }
  });

  it('that need a session each have a logout button, or a link to the account page that has one', async () => {
    const site = await startLoggedIn(ALL_LOGINS);
    const open = (await everyPage(site, site.browser())).map(({ path }) => path);
    const guarded = (await everyPage(site, site.client)).filter(({ path }) => !open.includes(path));
    expect(guarded.length).toBeGreaterThanOrEqual(5);
    for (const { path, text } of guarded) {
      expect(text, path).toMatch(path === '/account' ? /action="\/account\/logout"/ : /"\/account(\/logout)?"/);
    }
  });
});
