import { isoCBOR } from '@simplewebauthn/server/helpers';
import { describe, expect, it } from 'vitest';
import { PasskeyService } from '../../src';
import { startLoggedIn } from '../support/app';
import { Authenticator, addPasskey, assertion, passkeyLogin } from '../support/authenticator';
import { createDatabase } from '../support/database';
import { HOSTILE_VALUES, RawJson } from './support/hostile-input';
import { SERVERS } from './support/instance';

// hostile.test.ts spoils the fields of a response, which then seldom decodes. These are spoilt inside the encoding.

const bytes = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, 'hex')));

/** CBOR that claims far more than it holds, nests without end, or is not what is expected. */
const HOSTILE_CBOR = [
  ...['5b', '7b', '9b', 'bb'].map((head) => bytes(head, '001fffffffffffff')),
  ...['5a', '9a', 'ba'].map((head) => bytes(head, 'ffffffff')),
  ...['81', 'a101', 'c0', '9f'].map((head) => bytes(head.repeat(5000), '01')),
  ...['f6', 'a0', '01', 'ff', 'a201010101'].map((whole) => bytes(whole)),
];

const cose = (...pairs) => Buffer.from(isoCBOR.encode(new Map(pairs)));
const filled = (length) => new Uint8Array(length).fill(0xff);

/** Nothing signs a new key, so these can be stored, and are first used at a login. */
const UNUSABLE_KEYS = [
  cose([3, -7]),
  cose([1, 2], [3, -7], [-1, 1], [-2, filled(32)], [-3, filled(32)]),
  cose([1, 2], [3, -7], [-1, 99], [-2, 'x'], [-3, 5]),
  cose([1, 1], [3, -8], [-1, 6], [-2, filled(0)]),
  cose([1, 3], [3, -257], [-1, filled(5000)], [-2, filled(5000)]),
];

/** Cut short, and with a byte changed, at places all along it. */
function damaged(whole) {
  const places = [...whole.keys()].filter((index) => index % 7 === 4);
  const flipped = (at) => Buffer.from(whole.map((byte, index) => (index === at ? byte ^ 0xff : byte)));
  return places.flatMap((at) => [whole.subarray(0, at), flipped(at)]);
}

const partOf = (credential, part) => Buffer.from(credential.response[part], 'base64url');
const withPart = (credential, part, content) => ({
  ...credential,
  response: { ...credential.response, [part]: content.toString('base64url') },
});

/** Those that fit in a response, each in each field of the client's data. */
const CLIENT_DATA = ['type', 'challenge', 'origin', 'crossOrigin', 'topOrigin', 'tokenBinding'].flatMap((field) =>
  HOSTILE_VALUES.filter((value) => !(value instanceof RawJson) && JSON.stringify(value).length < 2000).map((value) => ({
    [field]: value,
  })),
);

const isRequired = (data) => ['type', 'challenge', 'origin'].some((field) => field in data);

describe.each(SERVERS)('a hostile authenticator on $platform and $engine', ({ engine, platform }) => {
  async function start() {
    const options = { passkeys: true, session: { concurrent: true }, blocking: { banAfter: 1e6 } };
    return startLoggedIn(options, { platform, database: await createDatabase(engine) });
  }

  it('has a new passkey refused or taken, and cannot log in with a key that is none', async () => {
    const { client, user, ...site } = await start();
    const passkeys = site.get(PasskeyService);
    const [taken, refused] = ['201 passkey_added', '400 passkey_invalid'];
    async function add(make) {
      const response = make(await passkeys.addOptions(user.id));
      const { outcome, body } = await client.post('passkeys', { response });
      return { outcome, undo: () => body.passkey && passkeys.remove(user.id, body.passkey.id) };
    }

    const device = new Authenticator();
    const good = partOf(device.create(await passkeys.addOptions(user.id)), 'attestationObject');
    for (const content of [...HOSTILE_CBOR, ...damaged(good)]) {
      const { outcome, undo } = await add((options) => withPart(device.create(options), 'attestationObject', content));
      // Some bytes, such as those that name the model, may be anything.
      expect([refused, taken], content.toString('hex', 0, 200)).toContain(outcome);
      await undo();
    }
    for (const data of CLIENT_DATA.filter(isRequired)) {
      expect((await add((options) => device.create(options, { client: data }))).outcome, JSON.stringify(data)).toBe(
        refused,
      );
    }
    for (const key of [...HOSTILE_CBOR, ...UNUSABLE_KEYS]) {
      const [bent, label] = [Object.assign(new Authenticator(), { key }), key.toString('hex', 0, 20)];
      const { outcome, undo } = await add((options) => bent.create(options));
      expect([refused, taken], label).toContain(outcome);
      expect((await passkeyLogin(site.browser(), bent)).outcome, label).toBe('401 passkey_incorrect');
      await undo();
    }
    expect((await add((options) => device.create(options))).outcome).toBe(taken);
    expect(site.logs).toEqual([]);
  });

  it('has each damaged login refused, and the largest id and counter kept', async () => {
    const { client, ...site } = await start();
    const [device, browser] = [new Authenticator({ id: filled(1023) }), site.browser()];
    expect((await addPasskey(client, new Authenticator({ id: filled(1024) }))).outcome).toBe('400 passkey_invalid');
    expect((await addPasskey(client, device)).outcome).toBe('201 passkey_added');

    const good = await assertion(browser, device);
    const login = async (response) => (await browser.post('passkeys/login', { response })).outcome;
    const extended = Buffer.from(partOf(good, 'authenticatorData'));
    // This flag says that extensions follow, in CBOR.
    extended[32] |= 0x80;
    const spoilt = [
      ['authenticatorData', Buffer.concat([partOf(good, 'authenticatorData'), filled(9)])],
      ...HOSTILE_CBOR.map((tail) => ['authenticatorData', Buffer.concat([extended, tail])]),
      ...['authenticatorData', 'clientDataJSON', 'signature', 'userHandle'].flatMap((part) =>
        damaged(partOf(good, part)).map((content) => [part, content]),
      ),
    ];
    for (const [part, content] of spoilt) {
      const label = `${part} ${content.toString('hex', 0, 80)}`;
      expect(await login(withPart(good, part, content)), label).toBe('401 passkey_incorrect');
    }
    expect(await login(good)).toBe('200 logged_in');

    for (const data of CLIENT_DATA) {
      const allowed = ['401 passkey_incorrect', ...(isRequired(data) ? [] : ['200 logged_in'])];
      expect(allowed, JSON.stringify(data)).toContain((await passkeyLogin(browser, device, { client: data })).outcome);
    }
    for (const outcome of ['200 logged_in', '401 passkey_incorrect']) {
      expect((await passkeyLogin(browser, device, { counter: 2 ** 32 - 1 })).outcome).toBe(outcome);
    }
    expect(site.logs).toEqual([]);
  });
});
