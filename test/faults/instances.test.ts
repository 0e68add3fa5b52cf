import { randomUUID } from 'node:crypto';
import { Redis } from 'ioredis';
import { TOTP } from 'otpauth';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ALL_ADMIN, EMAIL, NEW_PASSWORD, PASSWORD, tally, times } from '../support/app';
import { Authenticator, addPasskey, assertion } from '../support/authenticator';
import { createDatabase } from '../support/database';
import { APP, VERIFIER, paramsOf, traveller } from '../support/oauth';
import { startProvider } from '../support/providers';
import { SERVERS, eventually, freshIp, startInstance } from './support/instance';
import { LOGIN_FEATURES } from './support/login-routes';
import { startProxy } from './support/proxy';
import { outboxDrained, startSmtp } from './support/smtp';

const REDIS_URL = process.env.TEST_REDIS_URL ?? 'redis://127.0.0.1:6379';

/** Two processes that start together on one empty database, so they also race for the migrations. */
async function startPair(engine, options = {}, host = {}) {
  const [database, smtp] = [await createDatabase(engine), await startSmtp()];
  const start = (platform) => startInstance(options, { typeorm: database.options, smtp, platform, ...host });
  const pair = await Promise.all([start('express'), start('fastify')]);
  const spread = (count, action) => times(count, (index) => action(pair[index % 2], index));
  return { database, smtp, pair, spread };
}

/** A key prefix of this test's own, whose keys are deleted when it ends. */
function redisPrefix() {
  const keyPrefix = `gatehouse-test:${randomUUID()}:`;
  onTestFinished(async () => {
    const redis = new Redis(REDIS_URL);
    for await (const keys of redis.scanStream({ match: `${keyPrefix}*` })) if (keys.length) await redis.del(keys);
    redis.disconnect();
  });
  return keyPrefix;
}

describe.each(SERVERS)('two processes on one $engine database', ({ engine }) => {
  it('refuse a session on the very next request after the other ended it', async () => {
    const { pair } = await startPair(engine);
    const endings = {
      logout: (_, client) => client.post('logout'),
      'logout-all': (_, client) => client.post('logout-all'),
      disable: (here, _, id) => here.call('AccountService', 'disable', id),
      'new password': (here, _, id) => here.call('AccountService', 'setPassword', id, NEW_PASSWORD),
      delete: (_, client) => client.post('delete-account', { password: PASSWORD }),
    };
    for (const [index, [here, there]] of [pair, pair.toReversed()].entries()) {
      for (const [name, end] of Object.entries(endings)) {
        const { id, email } = await here.createUser(`${name.replace(' ', '-')}${index}@example.org`);
        const client = await here.login(email);
        const copy = there.visitedBy(client);
        expect((await copy.get('/orders')).status, name).toBe(200);

        // Look-ups of this very token are always under way, so a cache or a shared query would show.
        let busy = true;
        const traffic = times(4, async () => {
          while (busy) await copy.get('/orders');
        });
        await end(here, client, id);
        const next = await copy.get('/orders');
        busy = false;
        await traffic;
        expect(next.outcome, name).toBe('401 not_logged_in');
      }
    }
  });

  it('share block counts, and together check no more guesses than the limits allow', async () => {
    const { pair, spread } = await startPair(engine, { blocking: { verifyAfter: 2, banAfter: 10, accountAfter: 6 } });
    const guess = (instance, ip, email) => instance.browser(ip).post('login', { email, password: 'wrong' });
    const states = (ip) => spread(2, async (instance) => (await instance.browser(ip).get('status')).body.block);

    const slow = freshIp();
    await guess(pair[0], slow, 'one@example.org');
    expect(await states(slow)).toEqual(['allow', 'allow']);
    await guess(pair[1], slow, 'two@example.org');
    expect(await states(slow)).toEqual(['verify', 'verify']);

    const fast = freshIp();
    const fromOneAddress = await spread(60, (instance, index) => guess(instance, fast, `user${index}@example.org`));
    expect(tally(fromOneAddress)).toEqual({ '401 email_password_incorrect': 10, '429 user_blocked': 50 });
    expect(await states(fast)).toEqual(['block', 'block']);

    await pair[0].createUser();
    const known = await pair[0].login();
    const onOneAccount = await spread(40, (instance) => guess(instance, freshIp(), EMAIL));
    expect(tally(onOneAccount)).toEqual({ '401 email_password_incorrect': 6, '429 user_blocked': 34 });
    const owner = await pair[1].visitedBy(known).post('login', { email: EMAIL, password: PASSWORD });
    expect(owner.outcome).toBe('200 logged_in');
  });

  it('send each mail once, and let a key or a code work once', async () => {
    const { database, smtp, spread, pair } = await startPair(engine);
    const emails = Array.from({ length: 40 }, (_, index) => `user${index}@example.org`);
    const registered = await spread(40, (at, index) =>
      at.post('register', { email: emails[index], password: PASSWORD }),
    );
    expect(tally(registered)).toEqual({ '201 register_success': 40 });
    const [email] = emails;
    await outboxDrained(database);
    expect(smtp.mails.map(({ to }) => to).sort()).toEqual(emails.toSorted());

    const activations = await spread(10, (at) => at.post('activate', { key: smtp.lastKey(email, 'activate') }));
    expect(tally(activations)).toEqual({ '200 account_activated': 1, '400 activationkey_incorrect': 9 });
    await spread(10, (at) => at.post('request-reset', { email }));
    await outboxDrained(database);
    expect(smtp.to(email).map(({ page }) => page)).toEqual(['activate', 'reset-password']);

    const client = await pair[0].login(email);
    const totp = new TOTP({ secret: (await client.post('two-factor/setup', { password: PASSWORD })).body.secret });
    const { recoveryCodes } = (await client.post('two-factor/enable', { code: totp.generate() })).body;
    for (const code of [totp.generate({ timestamp: Date.now() + 30_000 }), recoveryCodes[0]]) {
      const logins = await spread(4, (at) => at.post('login', { email, password: PASSWORD }));
      const answers = await spread(4, (at, index) =>
        at.post('two-factor/login', { challenge: logins[index].body.challenge, code }),
      );
      expect(tally(answers)).toEqual({ '200 logged_in': 1, '401 two_factor_incorrect': 3 });
    }
  });

  it('give a mailed code, a passkey challenge and a name to one of those who race for it', async () => {
    const options = { ...LOGIN_FEATURES, session: { concurrent: true } };
    const { database, smtp, spread, pair } = await startPair(engine, options);
    const emails = Array.from({ length: 8 }, (_, index) => `user${index}@example.org`);
    const clients = await spread(8, (at, index) => at.createUser(emails[index]).then(({ email }) => at.login(email)));

    // The second has no account, so its code makes one.
    for (const email of [emails[0], EMAIL]) {
      const { challenge } = (await pair[0].post('email-login/request', { email })).body;
      await outboxDrained(database);
      const logins = await spread(4, (at) => at.post('email-login', { challenge, code: smtp.to(email)[0].code }));
      expect(tally(logins), email).toEqual({ '200 logged_in': 1, '401 email_code_incorrect': 3 });
    }

    // Its counter stays at 0, so only the challenge stands in the way.
    const device = new Authenticator();
    await addPasskey(clients[0], device);
    const response = await assertion(pair[1].browser(), device);
    const logins = await spread(8, (at) => at.post('passkeys/login', { response }));
    expect(tally(logins)).toEqual({ '200 logged_in': 1, '401 passkey_incorrect': 7 });

    const chosen = await times(8, (index) =>
      clients[index].send('PATCH', 'me', { username: index < 4 ? 'Straße' : 'STRASSE' }),
    );
    expect(tally(chosen)).toEqual({ '200 profile_updated': 1, '409 username_taken': 7 });
    const registered = await spread(8, (at, index) =>
      at.post('register', { email: `new${index}@example.org`, password: PASSWORD, username: 'lovelace' }),
    );
    expect(tally(registered)).toEqual({ '201 register_success': 1, '409 username_taken': 7 });
  });

  it("end each other's trips once, spend an app's code once, and give an identity to one user", async () => {
    const provider = await startProvider('openid');
    const { database, spread, pair } = await startPair(engine, {
      site: { trustedOrigins: [APP] },
      oauth: { providers: { acme: provider.options } },
      session: { concurrent: true },
    });
    const tabAt = (at, client = at.browser()) => traveller(at.visitedBy(client), provider, 'acme');
    const leave = async (tab) => provider.approve((await tab.leave()).location);
    const count = async (table) => (await database.query(`SELECT id FROM auth_${table}`)).length;
    const redeemed = () => provider.requests.filter(({ path }) => path === '/token').length;

    for (const [here, there] of [pair, pair.toReversed()]) {
      const start = tabAt(here);
      const answer = await leave(start);
      const end = tabAt(there, start.client);
      expect((await end.comeBack(answer)).status).toBe(200);
      expect(await tabAt(here, end.client).who()).toBe(EMAIL);
      // This copy of the browser still has the trip's cookie.
      expect((await start.comeBack(answer)).status).toBe(400);
    }
    const racer = tabAt(pair[0]);
    const answer = await leave(racer);
    expect(tally(await spread(8, (at) => tabAt(at, racer.client).comeBack(answer)))).toEqual({ 200: 1, 400: 7 });
    // A provider would refuse a second use of its code too, but it is not left to do so.
    expect([redeemed(), await count('sessions')]).toEqual([3, 3]);

    const { code } = await racer.appTrip();
    const exchanges = await spread(8, (at) => at.post('oauth/exchange', { code, verifier: VERIFIER }));
    expect(tally(exchanges)).toEqual({ '200 logged_in': 1, '400 oauth_expired': 7 });
    expect(await count('sessions')).toBe(4);

    // With an address of its own on each trip, only the identity stands in the way of eight accounts.
    const tabs = await spread(8, (at) => tabAt(at));
    const answers = [];
    for (const [index, tab] of tabs.entries()) {
      Object.assign(provider.person, { id: '1002', email: `new${index}@example.org` });
      answers.push(await leave(tab));
    }
    expect(tally(await times(8, (index) => tabs[index].comeBack(answers[index])))).toEqual({ 200: 8 });
    expect(new Set(await times(8, (index) => tabs[index].who())).size).toBe(1);
    expect([await count('users'), await count('identities')]).toEqual([2, 2]);

    provider.person.id = '1003';
    const links = await spread(8, async (at, index) => {
      const { email } = await at.createUser(`user${index}@example.org`);
      const tab = tabAt(at, await at.login(email));
      const { url } = (await tab.client.post('oauth/acme/link', { next: '/orders' })).body;
      return { client: tab.client, answer: await provider.approve(url) };
    });
    const told = await times(8, async (index) => {
      const { client, answer } = links[index];
      return paramsOf((await tabAt(pair[(index + 1) % 2], client).comeBack(answer)).refresh).error ?? 'linked';
    });
    expect(tally(told)).toEqual({ linked: 1, identity_taken: 7 });
    expect(await count('identities')).toBe(3);
  });

  it('keep one of two admins who remove each other, accept an invitation once, and heed a lost role at once', async () => {
    const { database, smtp, spread, pair } = await startPair(engine, ALL_ADMIN);
    let made = 0;
    async function newAdmin(at) {
      const { id, email } = await at.createUser(`admin${++made}@example.org`);
      await at.call('RoleService', 'grant', id, 'admin');
      return { id, client: await at.login(email) };
    }
    const holders = async (role) =>
      (await pair[0].call('AdminService', 'findUsers', { role, status: 'active' })).items.map(({ id }) => id);
    const removals = {
      demote: (client, id) => client.send('PUT', `admin/users/${id}/roles`, { roles: [] }),
      disable: (client, id) => client.post(`admin/users/${id}/disable`),
      delete: (client, id) => client.send('DELETE', `admin/users/${id}`),
    };

    let survivor = await newAdmin(pair[0]);
    const refusals = [];
    for (const ways of Object.keys(removals).flatMap((one) => Object.keys(removals).map((other) => [one, other]))) {
      const rivals = [survivor, await newAdmin(pair[1])];
      const replies = await spread(2, (at, index) =>
        removals[ways[index]](at.visitedBy(rivals[index].client), rivals[1 - index].id),
      );
      const winner = replies.findIndex(({ status }) => status === 200);
      survivor = rivals[winner];
      expect(await holders('admin'), `${ways}: ${replies.map(({ outcome }) => outcome)}`).toEqual([survivor?.id]);
      refusals.push(replies[1 - winner].outcome);
    }
    // One who comes late has already lost the session or the role.
    for (const refusal of refusals) expect(['409 last_admin', '401 not_logged_in', '403 forbidden']).toContain(refusal);
    expect(refusals).toContain('409 last_admin');

    // The second has an account, so no unique address stands in the way.
    const member = await pair[0].login((await pair[0].createUser()).email);
    for (const [email, accept] of [
      ['new@example.org', (at, key) => at.post('accept-invitation', { key, password: PASSWORD })],
      [EMAIL, (at, key) => at.visitedBy(member).post('accept-invitation', { key })],
    ]) {
      expect((await survivor.client.post('admin/invitations', { email, roles: ['editor'] })).status).toBe(201);
      const key = await smtp.keyFor(email, 'accept-invitation');
      const replies = await spread(6, (at) => accept(at, key));
      expect(tally(replies), email).toEqual({ '200 invitation_accepted': 1, '400 invitationkey_incorrect': 5 });
    }
    expect(await holders('editor')).toHaveLength(2);
    expect(await database.query("SELECT id FROM auth_audit WHERE event = 'invitation.accepted'")).toHaveLength(2);

    for (const [here, there] of [pair, pair.toReversed()]) {
      const { id, client } = await newAdmin(there);
      expect((await client.get('admin/users')).status).toBe(200);
      let busy = true;
      const traffic = times(4, async () => {
        while (busy) await client.get('admin/users');
      });
      const demoted = await removals.demote(here.visitedBy(survivor.client), id);
      const next = await client.get('admin/users');
      busy = false;
      await traffic;
      expect([demoted.outcome, next.outcome]).toEqual(['200 roles_changed', '403 forbidden']);
    }
  });
});

describe('the throttle in Redis', () => {
  it('is shared by two processes', async () => {
    const redis = { url: REDIS_URL, keyPrefix: redisPrefix() };
    const { spread, pair } = await startPair('postgres', { throttle: { limit: 10, ttl: '10 minutes' } }, { redis });
    const ip = freshIp();
    const replies = await spread(30, (instance) => instance.browser(ip).post('request-reset', { email: EMAIL }));
    expect(tally(replies)).toEqual({ '200 reset_requested': 10, '429 too_many_requests': 20 });
    const retryAfter = Number(replies.find(({ status }) => status === 429).headers.get('retry-after'));
    expect(retryAfter).toSatisfy((seconds) => seconds > 400 && seconds <= 600);
    expect((await pair[0].post('request-reset', { email: EMAIL })).status).toBe(200);
  });

  it('answers 503 while Redis is silent, keeps sessions working, and recovers', async () => {
    const proxy = await startProxy(REDIS_URL, 6379);
    const redis = { url: proxy.url, keyPrefix: redisPrefix() };
    const host = { typeorm: (await createDatabase('sqlite')).options, smtp: await startSmtp(), redis };
    const app = await startInstance({ throttle: {} }, host);
    await app.createUser();
    const client = await app.login();

    proxy.silence();
    let refusal;
    app.post('login', { email: EMAIL, password: PASSWORD }).then(
      ({ outcome }) => (refusal = outcome),
      () => {},
    );
    expect((await client.get('/orders')).status).toBe(200);
    await eventually(() => expect(refusal).toBe('503 system_error'), 20_000);

    proxy.cut();
    proxy.restore();
    await eventually(() => app.login());
  });
});
