import { describe, expect, it } from 'vitest';
import { OAuthService } from '../../src';
import { EMAIL, MINUTE, NEW_PASSWORD, PASSWORD, SITE, startApp, tally, times, travel } from '../support/app';
import { APP, FOR_APP, VERIFIER, paramsOf, startOAuth } from '../support/oauth';

const GRACE = 'grace@example.org';

async function startLinking(options = {}) {
  const site = await startOAuth(options);
  await site.createUser();
  await site.login({}, site.client);
  site.provider.person.email = 'countess@elsewhere.example';
  return { ...site, linked: async () => (await site.rows('identities')).map(({ user_id }) => user_id) };
}

describe('linking', () => {
  it('adds a way in, tells the owner, and hands over the tokens', async () => {
    const given = [];
    const site = await startLinking({ oauth: { onTokens: ({ id }, provider) => given.push([id, provider]) } });
    const page = await site.link({ next: `${APP}/settings` });
    expect([page.refresh, page.setCookie(), given]).toEqual([`${APP}/settings`, undefined, [[1, 'acme']]]);
    await site.link();
    expect((await site.mails()).map(({ to, subject }) => [to, subject])).toEqual([
      [EMAIL, 'Acme was linked to your account at Shop'],
    ]);
    expect(site.events.at(-1)).toMatchObject({ name: 'identity.linked', identityId: 1, provider: 'acme' });
    const other = site.tab();
    await other.trip();
    expect(await other.who()).toBe(EMAIL);
  });

  it('needs a fresh session, and cannot be started from another site', async () => {
    const site = await startLinking();
    const start = async (client, headers?) => (await client.post('oauth/acme/link', {}, headers)).outcome;
    expect(await start(site.browser())).toBe('401 not_logged_in');
    expect(await start(site.client, { origin: 'https://evil.test' })).toBe('403 cross_site_request');
    expect((await site.submit('oauth/link', { provider: 'acme' }, { origin: 'https://evil.test' })).status).toBe(403);
    expect((await site.leave({ link: '1' })).status).toBe(400);
    expect((await site.client.post('oauth/constructor/link')).outcome).toBe('404 oauth_provider_not_found');
    travel(11 * MINUTE);
    expect(await start(site.client)).toBe('403 fresh_login_required');
    expect((await site.submit('oauth/link', { provider: 'acme' })).location).toContain('confirm=1');
  });

  it('finishes only in the browser that began it, and while its session lives', async () => {
    const site = await startLinking();
    const { url } = (await site.client.post('oauth/acme/link', { next: '/settings' })).body;
    expect((await site.tab().finish(url)).status).toBe(400);
    await site.accounts.setPassword(1, NEW_PASSWORD);
    expect((await site.finish(url)).refresh).toBe('/settings?error=not_logged_in');
    expect(await site.linked()).toEqual([]);
  });

  it('gives an identity to one user, also in parallel', async () => {
    const site = await startLinking();
    const tabs = await times(5, async (index) => {
      const { email } = await site.createUser({ email: `user${index}@example.org` });
      const tab = site.tab(await site.login({ email }));
      return { tab, answer: await site.provider.approve((await tab.client.post('oauth/acme/link')).body.url) };
    });
    expect(tally(await Promise.all(tabs.map(({ tab, answer }) => tab.comeBack(answer))))).toEqual({ 200: 1, 409: 4 });
    expect([(await site.linked()).length, (await site.mails()).length]).toEqual([1, 1]);
  });

  it("by an app is finished with the app's session and verifier, whichever browser made the trip", async () => {
    const given = [];
    const site = await startLinking({ oauth: { onTokens: ({ id }) => given.push(id) } });
    const { url } = (await site.client.post('oauth/acme/link', FOR_APP)).body;
    const browser = site.tab();
    const { code } = paramsOf(
      (await browser.finish((await browser.open(url.replace(SITE.url, ''))).location)).location,
    );
    expect([await site.linked(), given, (await site.rows('users')).length]).toEqual([[], [], 1]);
    const body = { code, verifier: VERIFIER };
    expect((await site.post('oauth/exchange', body)).outcome).toBe('400 oauth_expired');
    expect((await site.post('identities', body)).outcome).toBe('401 not_logged_in');
    expect((await site.client.post('identities', { code, verifier: 'other' })).outcome).toBe('400 oauth_expired');
    const reply = await site.client.post('identities', body);
    expect([reply.outcome, reply.body.identity.subject, given]).toEqual(['201 identity_linked', '1001', [1]]);
    expect((await site.client.post('identities', body)).outcome).toBe('400 oauth_expired');
  });

  it('stops at twenty', async () => {
    const site = await startLinking();
    const statuses = [];
    for (let id = 0; id < 21; id++) {
      site.provider.person.id = String(id);
      statuses.push((await site.link()).status);
    }
    expect(tally(statuses)).toEqual({ 200: 20, 409: 1 });
  });

  it('is undone by the first proof of the mailbox', async () => {
    const site = await startOAuth({ registration: { activation: false } });
    await site.post('register', { email: EMAIL, password: PASSWORD });
    await site.login({}, site.client);
    await site.link();
    await site.post('request-reset', { email: EMAIL });
    await site.post('reset-password', { key: await site.lastKey('reset'), password: NEW_PASSWORD });
    expect([await site.rows('identities'), (await site.tab().trip()).status]).toEqual([[], 409]);
  });
});

describe('unlinking', () => {
  const unlink = async (client, id) => (await client.send('DELETE', `identities/${id}`)).outcome;

  it("needs the owner's fresh session, and tells them", async () => {
    const site = await startLinking();
    await site.link();
    await site.createUser({ email: GRACE });
    expect(await unlink(await site.login({ email: GRACE }), 1)).toBe('404 identity_not_found');
    travel(11 * MINUTE);
    expect(await unlink(site.client, 1)).toBe('403 fresh_login_required');
    await expect(site.get(OAuthService).unlink(1, 1, { sessionId: 1 })).rejects.toThrow('log in again');
    expect(await unlink(await site.login(), 1)).toBe('200 identity_unlinked');
    expect([await site.linked(), (await site.mails()).at(-1).kind]).toEqual([[], 'identity-unlinked']);
    expect(site.eventNames().at(-1)).toBe('identity.unlinked');
  });

  it('leaves a way in, also in parallel', async () => {
    const site = await startOAuth();
    await site.trip();
    site.provider.person.id = '1002';
    await site.link();
    const outcomes = await times(2, (index) => unlink(site.client, index + 1));
    expect(outcomes.sort()).toEqual(['200 identity_unlinked', '409 last_login_method']);
  });

  it('does not count an identity whose provider has left the options', async () => {
    const site = await startOAuth();
    await site.trip();
    site.provider.person.id = '1002';
    await site.link();
    const moved = { ...site.provider.options, issuer: `${site.provider.origin}/realms/new` };
    const later = await startApp({ oauth: { providers: { acme: moved } } }, { database: site.database });
    await expect(later.get(OAuthService).unlink(1, 1)).rejects.toThrow('only way to log in');
  });

  it('comes with deleting the account', async () => {
    const site = await startOAuth();
    await site.trip();
    expect((await site.client.post('delete-account', {})).outcome).toBe('200 account_deleted');
    expect(await site.rows('identities')).toEqual([]);
  });
});

it('OAuthService does what the routes do, and nothing while the option is off', async () => {
  const site = await startOAuth();
  const oauth = site.get(OAuthService);
  const finish = async ({ url, trip }) => oauth.finish('acme', paramsOf((await site.provider.approve(url)).url), trip);
  expect(await finish(await oauth.start('acme', { remember: true }))).toMatchObject({ session: { remember: true } });
  const { ticket } = await finish(await oauth.start('acme', FOR_APP));
  expect((await oauth.exchange({ code: ticket, verifier: VERIFIER })).user.email).toBe(EMAIL);
  await expect(finish(await oauth.start('acme', { confirmUserId: undefined }))).rejects.toThrow('not linked');
  expect((await finish(await oauth.start('acme', { confirmUserId: 1 }))).code).toBe('logged_in');
  site.provider.person.id = '1002';
  expect((await finish(await oauth.startLink(1, 'acme'))).identity.subject).toBe('1002');
  expect(await oauth.list(1)).toHaveLength(2);

  const off = (await startApp()).get(OAuthService);
  const calls = ['providers', 'start', 'startLink', 'finish', 'exchange', 'register', 'link', 'list', 'unlink'];
  for (const name of calls)
    await expect((async () => off[name](1, {}))()).rejects.toMatchObject({ code: 'function_disabled' });
});
