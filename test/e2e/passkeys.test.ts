import { describe, expect, it } from 'vitest';
import { AuditService, PasskeyService } from '../../src';
import { EMAIL, MINUTE, NEW_PASSWORD, tally, times, travel } from '../support/app';
import {
  Authenticator,
  MAY_SYNC,
  PRESENT,
  SYNCED,
  VERIFIED,
  WITH_CREDENTIAL,
  addPasskey,
  passkeyLogin,
} from '../support/authenticator';
import { startOwnLogin } from '../support/own-login';
import { INVALID, REFUSED, startWithPasskey } from '../support/passkeys';

describe('a passkey', () => {
  it('is added, used, renamed and removed, with mail and events', async () => {
    const site = await startWithPasskey({ session: { bearer: true, concurrent: true } });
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
    const site = await startWithPasskey({}, { algorithm, id: Buffer.alloc(1023, 7) });
    expect(await site.logIn()).toBe('200 logged_in');
  });

  it('is asked for with one random handle for each user, and without those that the user has', async () => {
    const { client, device, bob } = await startWithPasskey();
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
    const site = await startWithPasskey();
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
    const site = await startWithPasskey();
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
    const site = await startWithPasskey(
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
    const site = await startWithPasskey();
    const attStmt = new Map([['x5c', [new Uint8Array(8)]]]);
    const device = new Authenticator();
    expect((await addPasskey(site.client, device, { fmt: 'packed', attStmt })).status).toBe(201);
    expect(await site.logIn({}, device)).toBe('200 logged_in');
  });

  it('needs a fresh session to be added or removed, but not to be renamed', async () => {
    const { client } = await startWithPasskey();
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
    const site = await startWithPasskey();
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

it('PasskeyService does what the routes do', async () => {
  const site = await startWithPasskey();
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
