import { Equals, IsString } from 'class-validator';
import { describe, expect, it } from 'vitest';
import { EMAIL, MINUTE, PASSWORD, SITE, travel } from '../../support/app';
import { APP, FOR_APP, startOAuth } from '../../support/oauth';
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

  it('must be clicked: a link from another site leads to the login page', async () => {
    const site = await startOAuth();
    const from = (referer) => ({ 'sec-fetch-site': 'cross-site', referer });
    expect((await site.leave({ next: '/a' }, from('https://evil.test/'))).location).toBe('/account/login?next=%2Fa');
    expect((await site.leave({}, from(`${APP}/`))).location).toContain(site.provider.origin);
    expect((await site.leave(FOR_APP, from('android-app://shop'))).location).toContain(site.provider.origin);
  });

  it('are throttled, with their callback', async () => {
    const site = await startOAuth({ throttle: { limit: 1 } });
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
    expect((await tab.open(location)).input('next').value).toBe(fields.next);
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

  it("asks for required fields, offers the provider's name, and goes on to next", async () => {
    const site = await startOAuth({ profile: Profile });
    site.provider.person.name = '"><b>Ada';
    const page = await site.open((await site.trip({ next: '/a', remember: '1' })).location);
    expect([page.input('email').value, page.input('email').readonly]).toEqual([EMAIL, '']);
    expect([page.input('profile.name').value, page.tags('b')]).toEqual(['"><b>Ada', []]);
    expect((await site.submit('oauth/register', { 'profile.name': 'Ada' })).errorOf('profile.terms')).not.toBe('');
    expect((await site.submit('oauth/register', DETAILS, { origin: 'https://evil.test' })).status).toBe(403);
    const done = await site.submit('oauth/register', { ...DETAILS, email: 'other@example.org' });
    expect([done.location, done.setCookie()]).toEqual(['/a', expect.stringContaining('Max-Age')]);
    expect([await site.who(), await site.mails()]).toEqual([EMAIL, []]);
    expect((await site.open('oauth/register')).alert).toContain('expired');
  });

  it('mails a code, whose link works in this browser and only shows the code in another', async () => {
    const site = await startOAuth({ usernames: true });
    await site.createUser({ email: 'grace@example.org', username: 'grace' });
    site.provider.person.verified = false;
    expect((await site.open((await site.trip({ next: '/a' })).location)).input('email').value).toBe(EMAIL);
    const waiting = await site.follow('oauth/register', { email: 'b@example.org', username: 'grace' });
    expect([waiting.heading, waiting.words]).toEqual(['Check your email', expect.stringContaining('b@example.org')]);
    expect((await site.open(waiting.links.at(-1))).input('username').value).toBe('grace');
    expect((await site.submit('oauth/register', { emailCode: '1' })).errorOf('emailCode')).toContain('incorrect');

    const [{ link, code }] = await site.mails();
    const elsewhere = await site.tab().open(link.replace(SITE.url, ''));
    expect([elsewhere.actions, elsewhere.words]).toEqual([[], expect.stringContaining(code)]);
    expect((await site.tab().submit('oauth/register', { emailCode: code })).status).toBe(400);
    expect((await site.open(link.replace(SITE.url, ''))).input('emailCode').value).toBe(code);
    const taken = await site.submit('oauth/register', { emailCode: code });
    expect([taken.errorOf('username'), taken.input('email').readonly]).toEqual(['That username is already taken.', '']);
    expect((await site.submit('oauth/register', { username: 'ada' })).location).toBe('/a');
    expect(await site.who()).toBe('b@example.org');
  });

  it('makes one more trip for a host that wants tokens', async () => {
    const given = [];
    const site = await startOAuth({ profile: Profile, oauth: { onTokens: ({ id }) => given.push(id) } });
    await site.trip({ next: '/a' });
    const { refresh } = await site.submit('oauth/register', DETAILS);
    expect((await site.finish((await site.open(refresh)).location)).refresh).toBe('/a');
    expect([given, await site.who()]).toEqual([[1], EMAIL]);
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
});
