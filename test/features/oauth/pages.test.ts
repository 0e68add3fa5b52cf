import fastifyCookie from '@fastify/cookie';
import fastifySession from '@fastify/session';
import { Equals, IsDate, IsString } from 'class-validator';
import expressSession from 'express-session';
import { describe, expect, it } from 'vitest';
import { EMAIL, MINUTE, PASSWORD, SITE, travel } from '../../support/app';
import { APP, FOR_APP, paramsOf, startOAuth } from '../../support/oauth';
import { enrol } from '../../support/own-login';
import { ELSEWHERE } from '../../web/pages/support';

class Profile {
  @IsString() name;
  @Equals(true) terms;
}

const buttonsOn = (page) => page.tags('a').flatMap((link) => ('data-provider' in link ? link.href : []));
const cancel = async (site, url) => site.comeBack(await site.provider.cancel(url));

describe('the buttons', () => {
  it('stand on the pages for logging in, registering and confirming, with labels as text', async () => {
    const site = await startOAuth({ entry: { label: '<b>Acme</b>' } });
    for (const name of ['login', 'register']) {
      const page = await site.open(`${name}?next=/a`);
      expect([buttonsOn(page), page.tags('b')]).toEqual([['/auth/oauth/acme?next=%2Fa'], []]);
      expect(page.words).toContain('Continue with <b>Acme</b>');
    }
    await site.trip();
    travel(11 * MINUTE);
    expect(buttonsOn(await site.open('login?confirm=1'))).toEqual(['/auth/oauth/acme?confirm=1']);
  });

  it('go with their route, and from the registration page with oauth.register', async () => {
    const closed = await startOAuth({ oauth: { register: false } });
    expect([buttonsOn(await closed.open('register')), buttonsOn(await closed.open('login')).length]).toEqual([[], 1]);
    const off = await startOAuth({ routes: { disable: ['oauth'] } });
    expect([buttonsOn(await off.open('login')), (await off.leave()).status]).toEqual([[], 404]);
  });

  it('must be clicked: a link from another site leads only to a button', async () => {
    const site = await startOAuth();
    const from = (referer) => ({ 'sec-fetch-site': 'cross-site', ...(referer && { referer }) });
    for (const [query, referer] of [
      [{ next: '/a' }, 'https://evil.test/'],
      [FOR_APP, 'https://evil.test/'],
      [FOR_APP],
    ]) {
      const page = await site.leave(query, from(referer));
      expect([page.location, page.refresh, buttonsOn(page)]).toEqual([
        null,
        undefined,
        [`/auth/oauth/acme?${new URLSearchParams(query)}`],
      ]);
    }
    expect([site.client.cookies.size, site.logs]).toEqual([0, []]);
    expect((await site.leave({}, from(`${APP}/`))).location).toContain(site.provider.origin);
  });

  it('keep the login page where there is no password, and on it a user who confirms sees only their own', async () => {
    const other = { issuer: 'http://127.0.0.1:1', clientId: 'shop', clientSecret: 'secret' };
    const site = await startOAuth({ routes: { disable: ['login'] }, oauth: { providers: { other } } });
    const page = await site.open((await site.open('/account')).location);
    expect([buttonsOn(page).length, page.actions, (await site.logIn()).status]).toEqual([2, [], 404]);
    await site.trip();
    travel(11 * MINUTE);
    expect(buttonsOn(await site.open('login?confirm=1'))).toEqual(['/auth/oauth/acme?confirm=1']);
  });

  it('are throttled, with their callback', async () => {
    const site = await startOAuth({ throttle: { limit: 1 } });
    const image = { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'image' };
    expect([(await site.leave({}, image)).status, (await site.leave({}, image)).status]).toEqual([403, 403]);
    const { location } = await site.leave(FOR_APP);
    expect((await site.leave()).alert).toContain('too many requests');
    await site.open('/auth/oauth/acme/callback');
    expect((await site.finish(location)).location).toBe(`${APP}/done?error=too_many_requests`);
  });

  it('leave no more cookies than a server takes', async () => {
    const site = await startOAuth();
    const size = () => [...site.client.cookies].flat().join('').length;
    for (let count = 0; count < 12; count++) await site.leave();
    expect(site.client.cookies.size).toBe(8);
    const next = `/${'x'.repeat(1790)}`;
    const starts = [await site.leave({ next }), await site.leave({ next }), await site.leave({ next })];
    expect([site.client.cookies.size, size() < 6500]).toEqual([2, true]);
    expect(starts[2].headers.getSetCookie().at(-1)).toMatch(
      /^__Host-gatehouse_oauth_.*HttpOnly; Secure; SameSite=Lax$/,
    );
    expect((await site.finish(starts[1].location)).refresh).toBe(next);
  });
});

describe('next', () => {
  it('of an app is one of oauth.redirects, if there are any', async () => {
    const redirects = [`${APP}/done`, 'com.example.shop:/done', 'http://127.0.0.1/done'];
    const site = await startOAuth({ oauth: { redirects } });
    for (const next of [`${APP}/done?tab=2`, 'com.example.shop:/done', 'http://127.0.0.1:49152/done']) {
      const { location } = await site.leave({ ...FOR_APP, next }, { 'sec-fetch-site': 'cross-site' });
      expect((await site.finish(location)).location.replace(/.code=\w+$/, '')).toBe(next);
    }
    for (const next of [
      '/uploads/a.html',
      `${APP}/other`,
      `${APP}/done/../other`,
      'com.example.evil:/done',
      'http://localhost/done',
    ])
      expect((await site.leave({ ...FOR_APP, next })).status, next).toBe(400);
    expect((await site.trip({ next: `${APP}/other` })).refresh).toBe(`${APP}/other`);
  });

  it('is this site or a trusted origin, on failure too', async () => {
    const site = await startOAuth();
    for (const next of [...ELSEWHERE, `${APP}.evil.test`, `https://evil.test@${APP.slice(8)}`, 'shop://evil']) {
      const tab = { ...site, ...site.tab() };
      expect((await cancel(tab, (await tab.leave({ next })).location)).location).toBe('/account/login');
      expect((await tab.trip({ next })).refresh).toBe('/account');
      expect((await tab.open(`oauth/onward?to=${encodeURIComponent(next)}`)).refresh).toBe('/account');
      expect((await tab.link({ next })).refresh).toBe('/account');
    }
  });

  it('at a trusted origin is reached after a second factor, and after a cancelled login', async () => {
    const site = await startOAuth();
    await site.createUser();
    await site.tab(await site.login()).link();
    const { code } = await enrol(site, PASSWORD);
    const page = await site.trip({ next: `${APP}/home` });
    const fields = { challenge: page.input('challenge').value, next: page.input('next').value, code: code() };
    expect((await site.follow('two-factor/login', fields)).refresh).toBe(`${APP}/home`);
    const tab = { ...site, ...site.tab() };
    const { location } = await cancel(tab, (await tab.leave({ next: `${APP}/home` })).location);
    const login = await tab.open(location);
    expect([login.input('next').value, login.alert]).toEqual([fields.next, 'The login was cancelled.']);
  });

  it('comes after the setup that twoFactor.required asks for', async () => {
    const site = await startOAuth({ twoFactor: { required: true } });
    expect((await site.trip({ next: '/a' })).refresh).toBe('/account/two-factor/setup?next=%2Fa');
  });

  it('is told what went wrong where our pages are off', async () => {
    const site = await startOAuth({ routes: { pages: false } });
    expect((await cancel(site, (await site.leave({ next: '/a' })).location)).location).toBe('/a?error=oauth_cancelled');
    expect((await cancel(site, (await site.leave()).location)).alert).toBe('The login was cancelled.');
    site.provider.person.verified = false;
    expect((await site.trip({ next: '/a' })).refresh).toBe('/a?error=oauth_details_required');
    await site.createUser();
    const page = await site.tab(await site.login()).link();
    expect([page.refresh, page.tags('(?:link|script)')]).toEqual(['/', []]);
    await enrol(site, PASSWORD);
    expect((await site.trip({ next: '/a' })).refresh).toBe('/a?error=two_factor_required');
  });
});

describe('the page for a new account', () => {
  const DETAILS = { 'profile.name': 'Ada', 'profile.terms': 'on' };

  /** Comes back from the provider to that page. `send` posts its form. */
  async function arrive(site, query = {}) {
    const { location } = await site.trip(query);
    const page = await site.open(location);
    const send = (fields, headers?) =>
      site.submit('oauth/register', { for: page.input('for').value, ...fields }, headers);
    return { page, location, send };
  }

  it("asks for required fields, offers the provider's name, and goes on to next", async () => {
    const site = await startOAuth({ profile: Profile });
    site.provider.person.name = '"><b>Ada';
    const { page, location, send } = await arrive(site, { next: '/a', remember: '1' });
    expect([page.input('email').value, page.input('email').readonly]).toEqual([EMAIL, '']);
    expect([page.input('profile.name').value, page.tags('b')]).toEqual(['"><b>Ada', []]);
    expect((await send({ 'profile.name': 'Ada' })).errorOf('profile.terms')).not.toBe('');
    expect((await send(DETAILS, { origin: 'https://evil.test' })).status).toBe(403);
    const done = await send({ ...DETAILS, email: 'other@example.org' });
    expect([done.location, done.setCookie()]).toEqual(['/a', expect.stringContaining('Max-Age')]);
    expect([await site.who(), await site.mails()]).toEqual([EMAIL, []]);
    expect((await site.open(location)).alert).toContain('expired');
  });

  it('makes, in each of several tabs, the account that it shows', async () => {
    const site = await startOAuth({ profile: Profile });
    const [first, again] = [await arrive(site), await arrive(site)];
    Object.assign(site.provider.person, { id: '1002', email: 'grace@example.org' });
    const whose = async ({ send }) => (await send(DETAILS)) && site.who();
    const second = await arrive(site);
    expect([await whose(first), await whose(second), await whose(again)]).toEqual([EMAIL, 'grace@example.org', EMAIL]);
  });

  it('mails a code, whose link works in this browser and only shows the code in another', async () => {
    class Dated {
      @IsDate() born;
    }
    const site = await startOAuth({ usernames: true, profile: Dated });
    await site.createUser({ email: 'grace@example.org', username: 'grace' });
    site.provider.person.verified = false;
    const { page, send } = await arrive(site, { next: '/a' });
    expect(page.input('email').value).toBe(EMAIL);
    const born = { 'profile.born': '1815-12-10' };
    const waiting = await site.open((await send({ email: 'b@example.org', username: 'grace', ...born })).location);
    expect([waiting.heading, waiting.words]).toEqual(['Check your email', expect.stringContaining('b@example.org')]);
    expect((await site.open(waiting.links.at(-1))).input('profile.born').value).toBe('1815-12-10');
    expect((await send({ emailCode: '1' })).errorOf('emailCode')).toContain('incorrect');

    const [{ link, code }] = await site.mails();
    const elsewhere = await site.tab().open(link.replace(SITE.url, ''));
    expect([elsewhere.actions, elsewhere.words]).toEqual([[], expect.stringContaining(code)]);
    expect((await site.tab().submit('oauth/register', { for: paramsOf(link).for, emailCode: code })).status).toBe(400);
    expect((await site.open(link.replace(SITE.url, ''))).input('emailCode').value).toBe(code);
    const taken = await send({ emailCode: code });
    expect([taken.errorOf('username'), taken.input('email').readonly]).toEqual(['That username is already taken.', '']);
    expect((await send({ username: 'ada', ...born })).location).toBe('/a');
    expect(await site.who()).toBe('b@example.org');
  });

  it('makes one more trip for a host that wants tokens', async () => {
    const given = [];
    const site = await startOAuth({ profile: Profile, oauth: { onTokens: ({ id }) => given.push(id) } });
    const { refresh } = await (await arrive(site, { next: '/a' })).send(DETAILS);
    expect((await site.finish((await site.open(refresh)).location)).refresh).toBe('/a');
    expect([given, await site.who()]).toEqual([[1], EMAIL]);
  });
});

describe("with the host's own session", () => {
  const secret = 'a secret for the host, 32 characters';
  it.for([
    ['express', (app) => app.use(expressSession({ secret, resave: false, saveUninitialized: true }))],
    [
      'fastify',
      (app) =>
        app.register(fastifyCookie).then(() => app.register(fastifySession, { secret, cookie: { secure: false } })),
    ],
  ])('on %s, a way back that brings no cookie of it does not replace it', async ([platform, setup]) => {
    const site = await startOAuth({ kind: 'apple', session: { store: 'host-session' } }, { platform, setup });
    await site.trip();
    expect(await site.who()).toBe(EMAIL);
    const { url, form } = await site.provider.approve((await site.client.post('oauth/apple/link')).body.url);
    const crossSite = site.tab();
    const { location } = await crossSite.submit(url.replace(SITE.url, ''), form);
    for (const [name, value] of site.client.cookies)
      if (name.includes('oauth')) crossSite.client.cookies.set(name, value);
    expect((await crossSite.open(location)).refresh).toBe('/account');
    expect([...crossSite.client.cookies.keys()]).toEqual(['gatehouse_notice']);
  });
});

it('the account page links, lists and unlinks', async () => {
  const site = await startOAuth();
  await site.trip();
  expect((await site.submit('identities/unlink', { identity: '1' })).alert).toContain('only way to log in');
  const start = async () => (await site.submit('oauth/link', { provider: 'acme' })).refresh;
  expect((await cancel(site, await start())).refresh).toBe('/account');
  Object.assign(site.provider.person, { id: '1002', email: undefined, name: '<i>Countess</i>' });
  const linked = await site.open((await site.finish(await start())).refresh);
  expect([linked.notice, linked.tags('i')]).toEqual(['The account has been linked. You can now log in with it.', []]);
  expect(linked.words).toMatch(/Acme ada@example.org Last used.*Acme <i>Countess<\/i> Unlink Link Acme/);
  expect(linked.words).toContain('Account at another service linked');
  const unlinked = await site.follow('identities/unlink', { identity: '1' });
  expect([unlinked.notice, unlinked.input('identity').value]).toEqual(['The account has been unlinked.', '2']);
  const url = await start();
  await site.client.post('logout');
  expect((await site.finish(url)).refresh).toBe('/account');
});
