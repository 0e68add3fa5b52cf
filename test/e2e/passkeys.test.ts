import { describe, expect, it } from 'vitest';
import { AuditService, AuthEvents, PasskeyService } from '../../src';
import { Ceremonies } from '../../src/features/passkeys/ceremonies';
import { EMAIL, MINUTE, NEW_PASSWORD, PASSWORD, holdAfter, tally, times, travel } from '../support/app';
import {
  Authenticator,
  MAY_SYNC,
  PRESENT,
  SYNCED,
  VERIFIED,
  WITH_CREDENTIAL,
  addPasskey,
  assertion,
  passkeyLogin,
} from '../support/authenticator';
import { startOwnLogin } from '../support/own-login';

const [REFUSED, INVALID] = ['401 passkey_incorrect', '400 passkey_invalid'];
const UNCOUNTED = { blocking: { allow: ['203.0.113.1'] }, session: { concurrent: true } };

async function start(options = {}, kind = {}) {
  const site = await startOwnLogin({ passkeys: true, ...UNCOUNTED, ...options });
  await site.createUser();
  const [client, device] = [await site.login(), new Authenticator(kind)];
  expect((await addPasskey(client, device)).outcome).toBe('201 passkey_added');
  const logIn = async (bent = {}, used = device) => (await passkeyLogin(site.browser(), used, bent)).outcome;
  async function bob() {
    await site.createUser({ email: 'bob@example.org' });
    return { client: await site.login({ email: 'bob@example.org' }), device: new Authenticator() };
  }
  return { ...site, client, device, logIn, bob };
}

describe('a passkey', () => {
  it('is added, used, renamed and removed, with mail and events', async () => {
    const site = await start({ session: { bearer: true, concurrent: true } });
    const { client, device } = site;
    const phone = await addPasskey(client, new Authenticator(), { name: '  My\r\nphone \u202e' });
    expect(phone.body.passkey).toEqual({
      id: 2,
      name: 'My phone',
      synced: false,
      createdAt: expect.any(String),
      lastUsedAt: null,
    });

    const other = site.browser();
    const reply = await passkeyLogin(
      other,
      device,
      { flags: PRESENT | VERIFIED | MAY_SYNC | SYNCED },
      { remember: true },
    );
    expect(reply.body).toMatchObject({ code: 'logged_in', user: { email: EMAIL, hasPassword: true } });
    expect((await other.get('/orders')).body.session).toMatchObject({ methods: ['passkey'], remember: true });
    const { body } = await passkeyLogin(site.browser(), device, {}, { bearer: true });
    expect((await site.browser().get('me', { authorization: `Bearer ${body.token}` })).status).toBe(200);

    expect((await client.send('PATCH', 'passkeys/1', { name: 'Laptop 🔑' })).body.passkeys).toMatchObject([
      { name: 'Laptop 🔑', lastUsedAt: expect.any(String) },
      { name: 'My phone' },
    ]);
    expect((await client.send('DELETE', 'passkeys/1')).outcome).toBe('200 passkey_removed');
    expect((await client.get('passkeys')).body).toEqual({ passkeys: [phone.body.passkey] });
    expect(await site.logIn()).toBe(REFUSED);

    const ours = (name) => name.startsWith('passkey');
    const events = ['passkey.added', 'passkey.added', 'passkey.renamed', 'passkey.removed'];
    expect(site.events.map(({ name }) => name).filter(ours)).toEqual(events);
    const audited = (await site.get(AuditService).list({ userId: 1 })).items;
    expect(audited.map(({ event }) => event).filter(ours)).toEqual(events.reverse());
    const kinds = (await site.mails()).map(({ kind }) => kind);
    expect(kinds.filter(ours)).toEqual(['passkey-added', 'passkey-added', 'passkey-removed']);
  });

  it.each(['EdDSA', 'RS256'])('may be %s, with the longest id', async (algorithm) => {
    const site = await start({}, { algorithm, id: Buffer.alloc(1023, 7) });
    expect(await site.logIn()).toBe('200 logged_in');
  });

  it('is asked for with one random handle for each user, and without those that the user has', async () => {
    const { client, device, bob } = await start();
    const { options } = (await client.post('passkeys/options', {}, { 'x-forwarded-host': 'evil.test' })).body;
    expect(options).toMatchObject({
      rp: { id: 'shop.example', name: 'Shop' },
      user: { id: device.userHandle, name: EMAIL },
      excludeCredentials: [{ id: device.id, transports: ['hybrid', 'internal'] }],
      authenticatorSelection: { residentKey: 'required', userVerification: 'required' },
      attestation: 'none',
    });
    const other = (await bob()).client;
    const handles = await times(4, async () => (await other.post('passkeys/options')).body.options.user.id);
    expect(new Set([options.user.id, ...handles]).size).toBe(2);
    expect(Buffer.from(handles[0], 'base64url')).toHaveLength(32);
  });

  it('logs in only its owner, and is no other user’s to add, rename or remove', async () => {
    const site = await start();
    const bob = await site.bob();
    await addPasskey(bob.client, bob.device);
    for (const userHandle of [site.device.userHandle, '', null, undefined])
      expect(await site.logIn({ userHandle }, bob.device)).toBe(REFUSED);
    const impostor = new Authenticator({ id: Buffer.from(site.device.id, 'base64url') });
    expect((await addPasskey(bob.client, impostor)).outcome).toBe('409 passkey_taken');
    expect(await site.logIn({ userHandle: site.device.userHandle }, impostor)).toBe(REFUSED);
    for (const id of [1, 99, 'x', '1e0', '9'.repeat(30)]) {
      expect((await bob.client.send('PATCH', `passkeys/${id}`, { name: 'Mine' })).outcome).toBe(
        '404 passkey_not_found',
      );
      expect((await bob.client.send('DELETE', `passkeys/${id}`)).outcome).toBe('404 passkey_not_found');
    }
    expect((await passkeyLogin(site.browser(), site.device)).body.user.email).toBe(EMAIL);
  });

  it('is refused for another origin, site, ceremony or frame, and without user verification', async () => {
    const site = await start();
    const faults = [
      ...['https://evil.test', 'http://shop.example', 'https://shop.example:8443', 'https://a.shop.example'].map(
        (origin) => ({ origin }),
      ),
      { rpId: 'evil.test' },
      { type: 'payment.get' },
      { client: { crossOrigin: true } },
      { challenge: 'A'.repeat(86) },
    ];
    for (const bent of [...faults, { flags: PRESENT }, { flags: VERIFIED }])
      expect(await site.logIn(bent), JSON.stringify(bent)).toBe(REFUSED);
    for (const bent of [...faults, { flags: PRESENT | WITH_CREDENTIAL }, { flags: PRESENT | VERIFIED }])
      expect((await addPasskey(site.client, new Authenticator(), bent)).outcome, JSON.stringify(bent)).toBe(INVALID);
    const lying = site.browser(undefined, { 'x-forwarded-host': 'evil.test', forwarded: 'host=evil.test' });
    const evil = { origin: 'https://evil.test', rpId: 'evil.test' };
    expect((await passkeyLogin(lying, site.device, evil)).outcome).toBe(REFUSED);
    expect(await site.logIn()).toBe('200 logged_in');
  });

  it('works from the origins in the options, a native app’s too', async () => {
    const app = 'android:apk-key-hash:AbC-d_9';
    const site = await start(
      {
        site: { url: 'https://www.shop.example' },
        passkeys: { rpId: 'Shop.Example', origins: [app, 'https://M.shop.example/'] },
      },
      { origin: app },
    );
    for (const origin of [app, 'https://m.shop.example', 'https://www.shop.example'])
      expect(await site.logIn({ origin })).toBe('200 logged_in');
    expect(await site.logIn({ origin: app.toLowerCase() })).toBe(REFUSED);
    expect(await site.logIn({ rpId: 'www.shop.example' })).toBe(REFUSED);
  });

  it('has its attestation ignored', async () => {
    const site = await start();
    const attStmt = new Map([['x5c', [new Uint8Array(8)]]]);
    const device = new Authenticator();
    expect((await addPasskey(site.client, device, { fmt: 'packed', attStmt })).status).toBe(201);
    expect(await site.logIn({}, device)).toBe('200 logged_in');
  });

  it('needs a fresh session to be added or removed, but not to be renamed', async () => {
    const { client } = await start();
    travel(9 * MINUTE);
    const response = new Authenticator().create((await client.post('passkeys/options')).body.options);
    travel(MINUTE);
    const stale = [
      client.post('passkeys/options'),
      client.post('passkeys', { response }),
      client.send('DELETE', 'passkeys/1'),
    ];
    expect(tally(await Promise.all(stale))).toEqual({ '403 fresh_login_required': 3 });
    expect((await client.send('PATCH', 'passkeys/1', { name: 'Key' })).status).toBe(200);
    for (const name of [' ', 'x'.repeat(65), '\ud800', 7])
      expect((await client.send('PATCH', 'passkeys/1', { name })).body.errors).toMatchObject([{ field: 'name' }]);
  });

  it('is one of at most 20, also in parallel', async () => {
    const site = await start();
    const responses = await times(22, async () =>
      new Authenticator().create((await site.client.post('passkeys/options')).body.options),
    );
    const replies = await Promise.all(responses.map((response) => site.client.post('passkeys', { response })));
    expect(tally(replies)).toEqual({ '201 passkey_added': 19, '409 passkey_limit': 3 });
    expect((await site.client.post('passkeys/options')).body.message).toContain('(20)');
  });

  it('cannot be removed if it is the last way in, also in parallel', async () => {
    const site = await startOwnLogin({ passkeys: true });
    await site.accounts.create({ email: EMAIL });
    const client = site.browser();
    await site.sso(client);
    for (let count = 0; count < 2; count++) await addPasskey(client, new Authenticator());
    const replies = await times(2, (index) => client.send('DELETE', `passkeys/${index + 1}`));
    expect(tally(replies)).toEqual({ '200 passkey_removed': 1, '409 last_login_method': 1 });
    expect(await site.mails('passkey-removed')).toHaveLength(1);
    expect((await client.get('me')).body.user.hasPassword).toBe(false);
  });

  it.each([
    [['login'], ['passkey', 'email'], '200 passkey_removed'],
    [['login', 'email-login'], ['passkey'], '409 last_login_method'],
  ])('is the last way in if the routes of the others are disabled: %j', async (disable, methods, outcome) => {
    const site = await startOwnLogin({ passkeys: true, emailLogin: true, routes: { disable } });
    await site.createUser();
    const client = site.browser();
    await site.sso(client);
    await addPasskey(client, new Authenticator());
    expect((await client.get('status')).body.methods).toEqual(methods);
    expect((await client.send('DELETE', 'passkeys/1')).outcome).toBe(outcome);
  });

  it('goes with its account, and at the first proof of the mailbox, but outlasts a later reset', async () => {
    const site = await startOwnLogin({ passkeys: true, registration: { activation: false }, keys: { resendAfter: 0 } });
    const device = new Authenticator();
    async function afterReset(password) {
      await addPasskey(await site.login({ password }), device);
      await site.post('request-reset', { email: EMAIL });
      await site.post('reset-password', { key: await site.lastKey('reset'), password: `${password}!` });
      return (await passkeyLogin(site.browser(), device)).outcome;
    }
    await site.post('register', { email: EMAIL, password: NEW_PASSWORD });
    expect(await afterReset(NEW_PASSWORD)).toBe(REFUSED);
    expect(await afterReset(`${NEW_PASSWORD}!`)).toBe('200 logged_in');
    await site.accounts.forceDelete(1);
    expect([await site.rows('passkeys'), await site.rows('passkey_handles')]).toEqual([[], []]);
  });
});

describe('a challenge', () => {
  it('works once, also in parallel and with a counter that stays 0', async () => {
    const site = await start();
    const response = await assertion(site.browser(), site.device);
    const logins = await times(8, () => site.post('passkeys/login', { response }));
    expect(tally(logins)).toEqual({ '200 logged_in': 1, [REFUSED]: 7 });

    const { options } = (await site.client.post('passkeys/options')).body;
    const adds = await times(4, () => site.client.post('passkeys', { response: new Authenticator().create(options) }));
    expect(tally(adds)).toEqual({ '201 passkey_added': 1, [INVALID]: 3 });
  });

  it('has one spelling, one purpose and one user, and lasts five minutes', async () => {
    const site = await start();
    const challengeOf = async (client, path) => (await client.post(path)).body.options.challenge;
    const forLogin = () => challengeOf(site.client, 'passkeys/login/options');
    const add = async (challenge) => (await addPasskey(site.client, new Authenticator(), { challenge })).outcome;
    expect(await site.logIn({ challenge: await challengeOf(site.client, 'passkeys/options') })).toBe(REFUSED);
    expect(await add(await forLogin())).toBe(INVALID);
    expect(await add(await challengeOf((await site.bob()).client, 'passkeys/options'))).toBe(INVALID);

    const [first, second] = [await forLogin(), await forLogin()];
    travel(5 * MINUTE - 5000);
    expect(await site.logIn({ challenge: first })).toBe('200 logged_in');
    for (const challenge of [`${first}==`, ` ${first}`, first.slice(0, 43), ''])
      expect(await site.logIn({ challenge })).toBe(REFUSED);
    travel(5000);
    expect(await site.logIn({ challenge: second })).toBe(REFUSED);
  });

  it('is made, and the login page shown, with no write', async () => {
    const site = await start();
    await site.mails();
    const queries = [];
    site.dataSource.subscribers.push({ beforeQuery: ({ query }) => void queries.push(query) });
    const client = site.browser('203.0.113.9');
    for (const path of ['/account/passkeys/login/options', 'passkeys/login/options'])
      expect((await client.post(path)).body.options).toEqual({
        challenge: expect.any(String),
        rpId: 'shop.example',
        userVerification: 'required',
        timeout: 5 * MINUTE,
      });
    expect((await client.get('/account/login')).status).toBe(200);
    const writes = () => queries.filter((query) => !query.startsWith('SELECT'));
    expect(writes()).toEqual([]);
    await site.logIn();
    expect(writes()).not.toEqual([]);
  });
});

describe('a login by passkey', () => {
  it('needs a counter above 0 to rise, also against a parallel login', async () => {
    const site = await start({}, { counts: true });
    expect(await site.logIn({ counter: 5 })).toBe('200 logged_in');
    for (const counter of [5, 4, 0]) expect(await site.logIn({ counter })).toBe(REFUSED);
    const held = holdAfter(site.get(Ceremonies), 'checkLogin');
    const copy = site.logIn({ counter: 6 });
    await held.reached;
    expect(await site.logIn({ counter: 2 ** 32 - 1 })).toBe('200 logged_in');
    held.release();
    expect(await copy).toBe(REFUSED);
  });

  it('fails if the passkey is removed while it is checked', async () => {
    const site = await start();
    const held = holdAfter(site.get(Ceremonies), 'checkLogin');
    const login = site.logIn();
    await held.reached;
    await site.get(PasskeyService).remove(1, 1);
    held.release();
    expect(await login).toBe(REFUSED);
  });

  it('counts as both factors, also where a second one is required', async () => {
    const site = await start();
    await site.enrol(PASSWORD);
    expect([await site.tryLogin(), await site.logIn()]).toEqual(['200 two_factor_required', '200 logged_in']);

    const bob = await site.bob();
    await addPasskey(bob.client, bob.device);
    const strict = await startOwnLogin({ passkeys: true, twoFactor: { required: true } }, { database: site.database });
    const client = strict.browser();
    expect((await passkeyLogin(client, bob.device)).outcome).toBe('200 logged_in');
    expect((await client.get('/orders')).status).toBe(200);
    // A password alone must not be a way to a passkey, and so past the hold.
    await client.post('login', { email: 'bob@example.org', password: PASSWORD });
    for (const reply of [await client.get('/orders'), await client.post('passkeys/options')])
      expect(reply.outcome).toBe('403 two_factor_setup_required');
  });

  it('is refused for a disabled account, and by the host', async () => {
    const site = await start();
    await site.accounts.disable(1);
    expect(await site.logIn()).toBe('403 account_disabled');
    await site.accounts.enable(1);
    site.get(AuthEvents).before('login', () => false);
    expect(await site.logIn()).toBe('403 login_refused');
  });

  it('counts each bad or malformed response against the address', async () => {
    const site = await start({ blocking: { allow: [], banAfter: 12 } });
    const good = await assertion(site.browser(), site.device);
    const withParts = (parts) => ({ ...good, response: { ...good.response, ...parts } });
    const otherSignature = (await assertion(site.browser(), site.device)).response.signature;
    const bad = [
      ...[undefined, null, 7, '{', [], {}, { ...good, id: 'AAAA', rawId: 'AAAA' }],
      ...[{ signature: otherSignature }, { signature: 'AAAA' }, { authenticatorData: 'AA' }].map(withParts),
      withParts({ clientDataJSON: 'A'.repeat(20_000) }),
    ];
    for (const response of bad) expect((await site.post('passkeys/login', { response })).outcome).toBe(REFUSED);
    expect((await site.client.post('passkeys', { response: good })).outcome).toBe(INVALID);
    expect([await site.logIn(), await site.tryLogin()]).toEqual(['429 user_blocked', '429 user_blocked']);
    expect((await site.browser('203.0.113.2').post('passkeys/login', { response: good })).status).toBe(200);
    expect(site.events.filter(({ name }) => name === 'login.failed').length).toBeGreaterThanOrEqual(3);
    expect(site.logs).toEqual([]);
  });
});

it('PasskeyService does what the routes do', async () => {
  const site = await start();
  const [passkeys, device] = [site.get(PasskeyService), new Authenticator()];
  const response = JSON.stringify(device.create(await passkeys.addOptions('1')));
  const { id, name } = await passkeys.add(1, { response }, { userAgent: 'Mozilla/5.0 (X11; Linux) Firefox/140.0' });
  expect(name).toBe('Firefox on Linux');
  expect(await passkeys.login({ response: device.get(passkeys.loginOptions()) })).toMatchObject({
    code: 'logged_in',
    session: { methods: ['passkey'] },
  });
  expect(await passkeys.rename(1, id, 'Desk')).toMatchObject({ id, name: 'Desk' });
  await passkeys.remove(1, id);
  expect([(await passkeys.list(1)).length, await passkeys.list('nobody')]).toEqual([1, []]);
  await expect(passkeys.addOptions(9)).rejects.toMatchObject({ code: 'user_not_found' });
});
