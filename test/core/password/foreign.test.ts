import bcrypt from 'bcrypt';
import { describe, expect, it, vi } from 'vitest';
import { PasswordValidator, getHashInfo, verifyPassword } from '../../../src/core/password';
import { fromWordPress } from '../../../src/core/password/formats/wordpress';
import { passwordConfig } from '../../../src/core/password/functions';
import { describeHash } from '../../../src/core/password/hash-format';
import { hashQueue } from '../../../src/core/password/hash-queue';
import { Hasher } from '../../../src/core/password/hasher';
import vectors from './foreign-hashes.json';
import { DJANGO_SCRYPT, FIREBASE, WORDPRESS_BCRYPT } from './published-hashes';
import { BCRYPT, hex } from './support';

const check = (password, hash, { salt, ...options } = {}) =>
  new PasswordValidator({ ...BCRYPT, ...options }).validate(password, hash, { salt });

const { signerKey, saltSeparator } = FIREBASE.parameters;
const inSupabase = (costs, key = signerKey) =>
  `$fbscrypt$v=1,${costs},ss=${saltSeparator},sk=${key}$${FIREBASE.salt}$${FIREBASE.hash}`;
const cheap = (password, minor = 'b') => bcrypt.hashSync(password, bcrypt.genSaltSync(4, minor));

it.each([
  ...vectors.map(({ pepper, ...vector }) => ({ ...vector, options: { devisePepper: pepper } })),
  DJANGO_SCRYPT,
  WORDPRESS_BCRYPT,
  { ...FIREBASE, options: { salt: FIREBASE.salt, firebase: FIREBASE.parameters } },
  { password: FIREBASE.password, hash: inSupabase('n=14,r=8,p=1') },
  { password: 'secret', hash: `bcrypt$${cheap('secret')}` },
  { password: "it's", hash: fromWordPress(hex('md5', "it\\'s")) },
  { password: "it's", hash: fromWordPress(cheap("it's")) },
])('verifies $hash in one turn of the queue, and upgrades it', async ({ password, hash, options }) => {
  const turns = vi.spyOn(hashQueue, 'run');
  expect(await check('wrong', hash, options)).toEqual({ valid: false });
  const { valid, newHash } = await check(password, hash, options);
  expect([valid, newHash.slice(0, 7), turns.mock.calls.length]).toEqual([true, '$2b$04$', 2]);
  expect(await check(password, newHash, { ...options, salt: undefined })).toEqual({ valid: true });
});

const vectorOf = (start, password = /^tomato/) =>
  vectors.find(
    (vector) => (vector.hash.startsWith(start) || vector.format === start) && password.test(vector.password),
  );

describe('what the source ignored', () => {
  it('is ignored here: compatible characters, for Better Auth', async () => {
    const { password, hash } = vectorOf('better-auth', /ﬁ/);
    expect((await check(password.replace('ﬁ', 'fi'), hash)).valid).toBe(true);
    expect((await check(password.replace('ﬁ', 'fi'), vectorOf('pbkdf2_sha1', /ﬁ/).hash)).valid).toBe(false);
  });

  it("is never made part of the password: WordPress's outer spaces, through each later upgrade", async () => {
    const { password, hash } = vectorOf('$P$');
    const first = (await check(` ${password}\n`, hash)).newHash;
    const second = (await check(`${password} `, first, { cost: 5 })).newHash;
    for (const stored of [first, second])
      for (const typed of [password, `${password}  `]) expect(await verifyPassword(typed, stored, BCRYPT)).toBe(true);
    expect((await check(password, second)).newHash).toMatch(/^\$2b\$04/);
  });

  it.each([
    ['Devise', (long) => cheap(long, 'a'), { devisePepper: 'pepper' }],
    ['Django', (long) => `bcrypt$${cheap(long)}`, {}],
    ['WordPress', (long) => fromWordPress(cheap(long)), {}],
  ])('nor is a slip after 72 bytes, for %s', async (_, hashOf, options) => {
    const long = 'x'.repeat(80);
    const { newHash } = await check(`${long}slip`, hashOf(long), options);
    expect(await verifyPassword(long, newHash, { ...BCRYPT, ...options })).toBe(true);
  });
});

it('lets no space stand for the empty password of a WordPress account', async () => {
  for (const typed of ['', ' ']) expect(await check(typed, fromWordPress(hex('md5', '')))).toEqual({ valid: false });
});

it('keeps a stronger bcrypt or Argon2 under the defaults, and applies no pre-hash of a PHP site', async () => {
  const upgraded = async ({ password, hash }, options = {}) =>
    getHashInfo((await new PasswordValidator(options).validate(password, hash)).newHash);
  expect(await upgraded(vectorOf('bcrypt_sha256'))).toMatchObject({ options: { cost: 12 } });
  expect(await upgraded(vectorOf('argon2$'))).toMatchObject({ algorithm: 'argon2id', options: { memoryCost: 102400 } });
  expect(await upgraded(vectorOf('$P$'), { ...BCRYPT, legacyPrehash: () => 'other' })).toMatchObject({
    algorithm: 'bcrypt',
  });
});

it.each([
  [vectorOf('pbkdf2_sha256').hash.replace('260000', '10000001'), /cost is above/],
  [DJANGO_SCRYPT.hash.replace('16384', '1048576'), /cost is above/],
  [DJANGO_SCRYPT.hash.replace('$8$5$', '$8$500$'), /cost is above/],
  [vectorOf('$P$').hash.replace('$P$B', '$P$J'), /cost is above/],
  [WORDPRESS_BCRYPT.hash.replace('$10$', '$17$'), /cost is above/],
  [vectorOf('argon2$').hash.replace('t=2', 't=200'), /cost is above/],
  [inSupabase('n=30,r=8,p=1'), /cost is above/],
  [DJANGO_SCRYPT.hash.replace('16384', '16383'), /damaged/],
  [DJANGO_SCRYPT.hash.replace('16384$seasalt$8', '65536$seasalt$1'), /damaged/],
  [vectorOf('pbkdf2_sha256').hash.replace(/[^$]+$/, 'AA=='), /damaged/],
  [inSupabase('n=14,r=8,p=1', '=').replace(/[^$]+$/, '='), /damaged/],
  [hex('md5', 'password'), /damaged/],
])('spends no work on %s', async (hash, fault) => {
  expect(new Hasher(passwordConfig(BCRYPT)).faultIn(hash)).toMatch(fault);
  expect([describeHash(hash).verifiable, await verifyPassword('password', hash, BCRYPT)]).toEqual([false, false]);
});

it("names the option that a hash needs, and refuses one that is blank or not Firebase's", async () => {
  const stored = `$gatehouse-salt$${Buffer.from(FIREBASE.salt).toString('base64url')}$${FIREBASE.hash}`;
  expect(new Hasher(passwordConfig(BCRYPT)).faultIn(stored)).toBe('it needs the option password.firebase');
  expect(await verifyPassword(FIREBASE.password, stored, BCRYPT)).toBe(false);
  expect(() => passwordConfig({ devisePepper: ' ' })).toThrow('devisePepper: must be');
  expect(() => passwordConfig({ firebase: { ...FIREBASE.parameters, signerKey: 'AA==' } })).toThrow(
    'firebase.signerKey',
  );
});
