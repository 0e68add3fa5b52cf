import { describe, expect, it } from 'vitest';
import { AuthEvents, PasskeyService } from '../../src';
import { Ceremonies } from '../../src/features/passkeys/ceremonies';
import { MINUTE, PASSWORD, holdAfter, tally, times, travel } from '../support/app';
import { Authenticator, addPasskey, assertion, passkeyLogin } from '../support/authenticator';
import { startOwnLogin } from '../support/own-login';
import { INVALID, REFUSED, startWithPasskey } from '../support/passkeys';

describe('a challenge', () => {
  it('works once, also in parallel and with a counter that stays 0', async () => {
    const site = await startWithPasskey();
    const response = await assertion(site.browser(), site.device);
    const logins = await times(8, () => site.post('passkeys/login', { response }));
    expect(tally(logins)).toEqual({ '200 logged_in': 1, [REFUSED]: 7 });

    const { options } = (await site.client.post('passkeys/options')).body;
    const adds = await times(4, () => site.client.post('passkeys', { response: new Authenticator().create(options) }));
    expect(tally(adds)).toEqual({ '201 passkey_added': 1, [INVALID]: 3 });
  });

  it('has one spelling, one purpose and one user, and lasts five minutes', async () => {
    const site = await startWithPasskey();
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
    const site = await startWithPasskey();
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
    const site = await startWithPasskey({}, { counts: true });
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
    const site = await startWithPasskey();
    const held = holdAfter(site.get(Ceremonies), 'checkLogin');
    const login = site.logIn();
    await held.reached;
    await site.get(PasskeyService).remove(1, 1);
    held.release();
    expect(await login).toBe(REFUSED);
  });

  it('counts as both factors, also where a second one is required', async () => {
    const site = await startWithPasskey();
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
    const site = await startWithPasskey();
    await site.accounts.disable(1);
    expect(await site.logIn()).toBe('403 account_disabled');
    await site.accounts.enable(1);
    site.get(AuthEvents).before('login', () => false);
    expect(await site.logIn()).toBe('403 login_refused');
  });

  it('counts each bad or malformed response against the address', async () => {
    const site = await startWithPasskey({ blocking: { allow: [], banAfter: 12 } });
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
