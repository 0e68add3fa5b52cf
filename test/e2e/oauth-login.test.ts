import { Equals, IsString } from 'class-validator';
import { describe, expect, it } from 'vitest';
import { AuthEvents, CleanupService, OAuthService } from '../../src';
import { EMAIL, MINUTE, PASSWORD, holdAfter, tally, times, travel } from '../support/app';
import { APP, FOR_APP, VERIFIER, paramsOf, startOAuth } from '../support/oauth';
import { enrol } from '../support/own-login';
import { startProvider } from '../support/providers';
import { IdentityFactor } from '../../src/features/oauth/identity-factor';
import { TicketStore } from '../../src/features/oauth/ticket.store';

class Profile {
  @IsString() name;
  @Equals(true) terms;
}

const exchange = (site, code, more = {}, client = site.browser()) =>
  client.post('oauth/exchange', { code, verifier: VERIFIER, ...more });

describe('a login through a provider', () => {
  it('makes a verified account with no password, and ends on a page that leads to next', async () => {
    const site = await startOAuth();
    const page = await site.trip({ next: '/orders?tab=2', remember: '1' });
    expect([page.status, page.refresh]).toEqual([200, '/orders?tab=2']);
    expect(page.setCookie()).toMatch(/Max-Age.*SameSite=Strict/);
    const { user, session } = (await site.client.get('/orders')).body;
    expect(user).toMatchObject({ email: EMAIL, emailVerified: true, hasPassword: false, status: 'active' });
    expect(session.methods).toEqual(['oauth:acme']);
    expect(site.eventNames()).toEqual(['account.registered', 'identity.linked', 'login.succeeded']);
    expect(await site.mails()).toEqual([]);
    expect([...site.client.cookies.keys()].sort()).toEqual(['gatehouse_device', 'gatehouse_session']);
  });

  it('knows an identity by its issuer and subject, and never by its address or name', async () => {
    const other = await startProvider('openid');
    const site = await startOAuth({ oauth: { providers: { other: other.options } } });
    await site.trip();
    Object.assign(site.provider.person, { email: 'countess@example.org', name: 'A. King' });
    const moved = site.tab();
    await moved.trip();
    expect(await moved.who()).toBe(EMAIL);
    expect((await moved.client.get('identities')).body.identities).toMatchObject([
      { provider: 'acme', issuer: site.provider.origin, subject: '1001', name: 'countess@example.org' },
    ]);

    for (const [id, email] of [
      ['1001 ', 'space@example.org'],
      ['A', 'upper@example.org'],
      ['a', 'lower@example.org'],
    ]) {
      Object.assign(site.provider.person, { id, email });
      const tab = site.tab();
      await tab.trip();
      expect(await tab.who()).toBe(email);
    }
    other.person.email = 'grace@example.org';
    const tab = site.tab();
    await tab.comeBack(await other.approve((await tab.open('/auth/oauth/other')).location));
    expect(await tab.who()).toBe('grace@example.org');
  });

  it('takes an answer once, in time, from the browser and at the provider that began it', async () => {
    const other = await startProvider('openid');
    const site = await startOAuth({ oauth: { providers: { other: other.options } } });
    const answer = await site.provider.approve((await site.leave()).location);
    const cookies = new Map(site.client.cookies);
    const withCopy = () => site.tab(Object.assign(site.browser(), { cookies: new Map(cookies) }));
    const stranger = site.tab();
    await stranger.leave();
    expect((await stranger.comeBack(answer)).alert).toContain('another browser');
    expect((await withCopy().comeBack({ ...answer, url: answer.url.replace('/acme/', '/other/') })).status).toBe(400);
    expect([...site.provider.requests, ...other.requests].filter(({ method }) => method === 'POST')).toEqual([]);
    expect(tally(await times(6, () => withCopy().comeBack(answer)))).toEqual({ 200: 1, 400: 5 });

    const late = await site.provider.approve((await site.leave()).location);
    travel(10 * MINUTE);
    expect((await site.comeBack(late)).status).toBe(400);
    expect(await site.rows('attempts')).toEqual([]);
  });

  it('works in two tabs, also for a newcomer whose tabs come back at once', async () => {
    const site = await startOAuth();
    const starts = [await site.leave({ next: '/a' }), await site.leave({ next: '/b' })];
    const pages = await Promise.all(starts.map(({ location }) => site.finish(location)));
    expect(pages.map(({ refresh }) => refresh)).toEqual(['/a', '/b']);
    expect([(await site.rows('users')).length, (await site.rows('identities')).length]).toEqual([1, 1]);
  });

  it('is refused to a disabled account, by the host, and to a blocked address, and gives out no tokens then', async () => {
    const given = [];
    const site = await startOAuth({ oauth: { onTokens: () => given.push(1) }, blocking: { banAfter: 2 } });
    await site.trip();
    const lift = site.get(AuthEvents).before('login', () => false);
    expect((await site.tab().trip()).alert).toBe('You cannot log in to this account at the moment.');
    expect(await site.tab().appTrip()).toEqual({ error: 'login_refused' });
    lift();
    await site.accounts.disable(1);
    expect((await site.tab().trip()).status).toBe(403);
    expect(await site.tab().appTrip()).toEqual({ error: 'account_disabled' });
    expect(site.events.filter(({ name }) => name === 'login.failed')).toHaveLength(4);
    await site.accounts.enable(1);
    await times(2, () => exchange(site, 'wrong'));
    expect((await site.tab().trip()).status).toBe(429);
    expect([given.length, await site.rows('sessions')]).toEqual([1, []]);
  });

  it('is refused if the identity is unlinked while it is under way', async () => {
    const site = await startOAuth();
    await site.trip();
    await site.accounts.changePassword(1, { newPassword: PASSWORD }, { sessionId: 1 });
    const held = holdAfter(site.get(IdentityFactor), 'linkedTo');
    const page = site.tab().trip();
    await held.reached;
    await site.get(OAuthService).unlink(1, 1);
    held.release();
    expect([(await page).status, (await page).setCookie()]).toEqual([403, undefined]);
  });

  it('asks for the second factor, on a page and of an app', async () => {
    const site = await startOAuth();
    await site.createUser();
    await site.tab(await site.login()).link();
    const { code } = await enrol(site, PASSWORD);
    const page = await site.trip({ next: '/orders' });
    expect([page.heading, page.setCookie()]).toEqual(['Two-factor authentication', undefined]);
    const fields = { challenge: page.input('challenge').value, next: page.input('next').value, code: code() };
    expect((await site.submit('two-factor/login', fields)).location).toBe('/orders');
    expect((await site.client.get('/orders')).body.session.methods).toEqual(['oauth:acme', 'totp']);
    expect((await exchange(site, (await site.tab().appTrip()).code)).outcome).toBe('200 two_factor_required');
  });

  it('knows the device and ends the replaced session, though the browser keeps their cookies back', async () => {
    const site = await startOAuth({ session: { concurrent: true } });
    await site.trip();
    await site.trip();
    expect(site.events.flatMap(({ newDevice }) => newDevice ?? [])).toEqual([true, false]);
    expect((await site.rows('sessions')).map(({ id }) => Number(id))).toEqual([2]);
  });

  it('gives the tokens to onTokens, and neither stores nor logs them', async () => {
    const given = [];
    const onTokens = async (...parts) => {
      given.push(parts);
      throw new Error(`could not store ${JSON.stringify(parts[2])}`);
    };
    const site = await startOAuth({ kind: 'gitlab', oauth: { onTokens } });
    await site.trip();
    expect(await site.who()).toBe(EMAIL);
    const [, accessToken, refreshToken, idToken] = site.provider.issued;
    const claims = { sub: '1001', name: 'Ada Lovelace' };
    expect(given).toMatchObject([[{ id: 1 }, 'gitlab', { accessToken, refreshToken, idToken, claims }]]);
    await site.tab().appTrip();
    expect(site.logs.map((line) => line.slice(0, 32))).toEqual(Array(2).fill('oauth.onTokens failed for user 1'));
    const tables = await Promise.all(['identities', 'oauth_tickets', 'audit', 'users', 'keys'].map(site.rows));
    const kept = JSON.stringify([tables, site.logs, site.events]);
    expect(site.provider.issued.filter((secret) => kept.includes(secret))).toEqual([]);
  });
});

describe('an address that has an account', () => {
  it('links nothing, and its owner is told to log in first', async () => {
    const site = await startOAuth();
    await site.createUser({ emailVerified: true });
    const page = await site.trip({ next: '/orders' });
    expect([page.status, page.alert]).toEqual([409, expect.stringContaining('Log in to it first, then link Acme')]);
    expect(page.links).toContain('/account/login?next=%2Forders');
    expect([await site.rows('identities'), await site.who()]).toEqual([[], undefined]);
  });

  it.for([
    ['both vouch for it', true, {}, {}, true],
    ['our mailbox is unproved', false, {}, {}, false],
    ['nothing is known of our mailbox', null, {}, {}, false],
    ['the provider has not verified it', true, { verified: false }, {}, false],
    ['the provider is not trusted', true, {}, { trustEmail: false }, false],
    ['the provider has verified a look-alike', true, { email: 'ａda@example.org' }, {}, false],
  ])('with linkByEmail, when %s', async ([, emailVerified, person, entry, isLinked]) => {
    const site = await startOAuth({ entry: { linkByEmail: true, ...entry } });
    await site.createUser({ emailVerified });
    Object.assign(site.provider.person, { email: 'Ada@Example.org', ...person });
    await site.trip();
    expect(await site.who()).toBe(isLinked ? EMAIL : undefined);
    expect(await site.rows('identities')).toHaveLength(isLinked ? 1 : 0);
    expect((await site.mails()).map(({ kind }) => kind)).toEqual(isLinked ? ['identity-linked'] : []);
  });

  it('is linked, and its tokens handed over, only once the whole login has passed', async () => {
    const given = [];
    const site = await startOAuth({ entry: { linkByEmail: true }, oauth: { onTokens: () => given.push(1) } });
    await site.createUser({ emailVerified: true });
    const { code } = await enrol(site, PASSWORD);
    await site.trip();
    const { challenge } = (await exchange(site, (await site.appTrip()).code)).body;
    expect([await site.rows('identities'), given]).toEqual([[], []]);
    expect((await site.post('two-factor/login', { challenge, code: code() })).outcome).toBe('200 logged_in');
    expect([(await site.rows('identities')).length, (await site.mails()).at(-1).kind]).toEqual([1, 'identity-linked']);
  });

  it('is not linked if the login is refused, or if the account has lost the address meanwhile', async () => {
    const site = await startOAuth({ entry: { linkByEmail: true } });
    await site.createUser({ emailVerified: true });
    const lift = site.get(AuthEvents).before('login', () => false);
    expect(await site.appTrip()).toEqual({ error: 'login_refused' });
    lift();
    site
      .get(AuthEvents)
      .before('login', () => site.accounts.update(1, { email: 'b@example.org', emailVerified: true }));
    expect((await site.trip()).status).toBe(409);
    expect(await site.rows('identities')).toEqual([]);
  });
});

describe('a new account', () => {
  it.for([
    [{ oauth: { register: false } }, 'oauth_not_linked'],
    [{ registration: { enabled: false } }, 'oauth_not_linked'],
    [{ routes: { disable: ['register'] } }, 'oauth_not_linked'],
    [{ email: { bannedDomains: ['example.org'] } }, 'email_banned'],
    [{ registration: { enabled: false }, oauth: { register: true } }, 'registration_refused'],
  ])('is refused under %j', async ([options, error]) => {
    const site = await startOAuth(options);
    site.get(AuthEvents).before('register', ({ email }) => email !== EMAIL);
    expect(await site.appTrip()).toEqual({ error });
    expect(await site.rows('users')).toEqual([]);
  });

  it('waits for the required details, and its code stays good until they are right', async () => {
    const site = await startOAuth({ profile: Profile, usernames: { required: true } });
    await site.createUser({ email: 'grace@example.org', username: 'grace', profile: { name: 'G', terms: true } });
    const { code } = await site.appTrip();
    expect((await exchange(site, code)).outcome).toBe('400 oauth_details_required');
    const register = (more) => site.client.post('oauth/register', { code, verifier: VERIFIER, ...more });
    const profile = { name: 'Ada', terms: true };
    expect((await register({ username: 'ada' })).body.errors.map(({ field }) => field)).toEqual([
      'profile.name',
      'profile.terms',
    ]);
    expect((await register({ username: 'Grace', profile })).outcome).toBe('409 username_taken');
    expect((await register({ username: 'ada', profile, bearer: true })).outcome).toBe('400 bearer_disabled');
    const replies = await times(3, () => register({ username: 'ada', profile, email: 'other@example.org' }));
    expect(tally(replies)).toEqual({ '200 logged_in': 1, '400 oauth_expired': 2 });
    expect((await site.client.get('me')).body.user).toMatchObject({ email: EMAIL, username: 'ada', profile });
  });

  async function startUnproved(options = {}) {
    const site = await startOAuth(options);
    site.provider.person.verified = false;
    const { code } = await site.appTrip();
    const register = (more) => site.client.post('oauth/register', { code, verifier: VERIFIER, ...more });
    return { ...site, code, register, mailed: async () => (await site.mails('oauth-code')).at(-1) };
  }

  it('whose address nobody vouches for is made only once a mailed code has come back', async () => {
    const site = await startUnproved({ usernames: true });
    expect((await exchange(site, site.code)).body.errors).toMatchObject([{ field: 'email' }]);
    expect((await site.register({ email: 'nonsense' })).outcome).toBe('400 email_invalid');
    const asked = { email: ' Countess@Example.org', username: 'ada' };
    expect((await site.register({ ...asked, username: 'first' })).outcome).toBe('200 oauth_email_sent');
    expect((await site.register(asked)).outcome).toBe('200 oauth_email_sent');
    const [mail, ...more] = await site.mails();
    expect([mail.to, mail.link, more, await site.rows('users')]).toEqual(['countess@example.org', undefined, [], []]);
    expect(mail.text).toContain(mail.code);
    const reply = await site.register({ emailCode: mail.code.replace(/..../, '$& '), email: 'victim@example.org' });
    expect(reply.body.user).toMatchObject({ email: 'countess@example.org', username: 'ada' });
    expect((await site.accounts.findById(1)).emailVerified).toBe(true);
  });

  it('has five tries at a code, also in parallel, and a code proves only the address that it was sent to', async () => {
    const site = await startUnproved();
    await site.register({ email: 'own@example.org' });
    const own = await site.mailed();
    await site.register({ email: 'victim@example.org' });
    const wrong = await times(5, () => site.register({ emailCode: own.code }));
    expect(tally(wrong)).toEqual({ '401 email_code_incorrect': 5 });
    expect((await site.register({ emailCode: (await site.mailed()).code })).outcome).toBe('401 email_code_incorrect');
    expect((await site.register({ email: 'own@example.org' })).outcome).toBe('429 too_many_requests');
    travel(MINUTE);
    await site.register({ email: 'own@example.org' });
    expect((await site.register({ emailCode: (await site.mailed()).code })).outcome).toBe('200 logged_in');
  });

  it('cannot get new tries at an old code by asking for two addresses at once', async () => {
    const site = await startUnproved();
    await site.register({ email: 'victim@example.org' });
    const { code } = await site.mailed();
    await times(5, () => site.register({ emailCode: 'wrong' }));
    const held = holdAfter(site.get(TicketStore), 'find');
    const late = site.register({ email: 'victim@example.org' });
    await held.reached;
    await site.register({ email: 'own@example.org' });
    held.release();
    expect([(await late).status, (await site.register({ emailCode: code })).status]).toEqual([429, 401]);
  });

  it('shows that an address has an account only to somebody who can read its mail', async () => {
    const site = await startUnproved({ entry: { linkByEmail: true } });
    await site.createUser({ emailVerified: true });
    expect((await site.register({})).outcome).toBe('200 oauth_email_sent');
    expect((await site.register({ emailCode: (await site.mailed()).code })).outcome).toBe('409 oauth_email_taken');
    expect(await site.rows('identities')).toEqual([]);
  });
});

describe('an app', () => {
  it('is sent a code and no session, and exchanges it once, with its verifier', async () => {
    const site = await startOAuth({ session: { bearer: true } });
    const page = await site.trip({ ...FOR_APP, next: 'shop://app/done?code=old&keep=1#top' });
    expect([page.status, page.location]).toEqual([
      303,
      expect.stringMatching(/^shop:\/\/app\/done\?keep=1&code=\w{48}#top$/),
    ]);
    expect([site.client.cookies.size, await site.rows('sessions')]).toEqual([0, []]);
    const { code } = paramsOf(page.location);
    for (const verifier of ['', ' ', FOR_APP.challenge, `${VERIFIER}x`])
      expect((await exchange(site, code, { verifier })).outcome).toBe('400 oauth_expired');
    expect(await site.rows('attempts')).toHaveLength(4);
    const replies = await times(4, () => exchange(site, code, { bearer: true }));
    expect(tally(replies)).toEqual({ '200 logged_in': 1, '400 oauth_expired': 3 });
    const authorization = `Bearer ${replies.find(({ status }) => status === 200).body.token}`;
    expect((await site.browser().get('me', { authorization })).body.user.email).toBe(EMAIL);
  });

  it('has two minutes for that, and is held to the account as it is then', async () => {
    const site = await startOAuth();
    const [late, disabled] = [await site.appTrip(), await site.appTrip()];
    await site.accounts.disable(1);
    expect((await exchange(site, disabled.code)).outcome).toBe('403 account_disabled');
    await site.accounts.enable(1);
    travel(2 * MINUTE);
    expect((await exchange(site, late.code)).outcome).toBe('400 oauth_expired');
    expect((await site.get(CleanupService).deleteExpired()).oauthTickets).toBe(2);
  });

  it('is told of a cancelled or late login at next, and only at a trusted one', async () => {
    const site = await startOAuth();
    const cancelled = await site.comeBack(await site.provider.cancel((await site.leave(FOR_APP)).location));
    expect(cancelled.location).toBe(`${APP}/done?error=oauth_cancelled`);
    expect((await site.leave({ ...FOR_APP, challenge: 'short' })).location).toBe(`${APP}/done?error=request_invalid`);
    const refused = await site.leave({ ...FOR_APP, next: 'https://evil.test/' });
    expect([refused.status, refused.location, refused.refresh]).toEqual([400, null, undefined]);
    const { location } = await site.leave(FOR_APP);
    travel(11 * MINUTE);
    expect((await site.finish(location)).location).toBe(`${APP}/done?error=oauth_expired`);
  });

  it('can list the providers', async () => {
    const site = await startOAuth({ entry: { label: 'Acme ID' } });
    const url = 'https://shop.example/auth/oauth/acme';
    expect((await site.client.get('oauth')).body).toEqual({ providers: [{ name: 'acme', label: 'Acme ID', url }] });
    expect((await site.client.get('status')).body.methods).toEqual(['password', 'oauth:acme']);
  });
});

describe('confirming a stale session', () => {
  async function startStale(options = {}) {
    const site = await startOAuth(options);
    await site.trip();
    travel(11 * MINUTE);
    return { ...site, isFresh: async () => (await site.client.post('oauth/acme/link')).status === 200 };
  }

  it('asks the provider for a new login, whatever link it came by', async () => {
    const site = await startStale();
    expect(await site.isFresh()).toBe(false);
    expect(paramsOf((await site.tab().leave({ confirm: '1' })).location).prompt).toBeUndefined();
    expect(paramsOf((await site.leave(FOR_APP)).location).prompt).toBe('login');
    const { location } = await site.leave({ next: '/orders' });
    expect(paramsOf(location)).toMatchObject({ prompt: 'login', max_age: '0' });
    expect((await site.finish(location)).refresh).toBe('/orders');
    expect(await site.isFresh()).toBe(true);
  });

  it.for([
    ['&prompt=login&max_age=0', ''],
    ['&prompt=login&max_age=0', '&max_age=99999'],
  ])('is refused if the browser changes %s to "%s"', async ([asked, sent]) => {
    const site = await startStale();
    const url = (await site.leave({ confirm: '1' })).location.replace('?', '?&');
    expect(url).toContain(asked);
    expect((await site.finish(url.replace(asked, sent))).status).toBe(401);
    expect([await site.isFresh(), site.logs.join()]).toEqual([false, expect.stringContaining('auth_time')]);
  });

  it('must come back as the same user, and registers nobody', async () => {
    const site = await startStale({ session: { bearer: true } });
    const grace = { id: '1002', email: 'grace@example.org' };
    Object.assign(site.provider.person, grace);
    expect((await site.trip({ confirm: '1' })).alert).toContain('not linked to the account that you are logged in to');
    expect(await site.rows('users')).toHaveLength(1);
    await site.tab().trip();
    const page = await site.trip({ confirm: '1', next: '/orders' });
    expect([page.status, page.links.at(-1)]).toEqual([403, '/account/login?next=%2Forders&confirm=1']);
    const { code } = await site.tab().appTrip({ confirm: '1' });
    expect((await exchange(site, code, {}, site.client)).outcome).toBe('403 oauth_other_user');
    expect([await site.who(), await site.isFresh()]).toEqual([EMAIL, false]);

    site.provider.person.id = '1001';
    await exchange(site, (await site.tab().appTrip({ confirm: '1' })).code, {}, site.client);
    expect([await site.who(), await site.isFresh()]).toEqual([EMAIL, true]);
  });
});
