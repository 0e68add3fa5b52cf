import bcrypt from 'bcrypt';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { getHashInfo, hashPassword, needsRehash, verifyPassword } from '../../../src/core/password';
import vectors from './format-vectors.json';
import phpHashes from './php-hashes.json';
import { ARGON2, BCRYPT, NEW_PEPPER, OLD_PEPPER } from './support';

const SETUPS = [
  ['bcrypt', BCRYPT],
  ['argon2id', ARGON2],
  ['argon2i', { ...ARGON2, algorithm: 'argon2i' }],
  ['bcrypt with a pepper', { ...BCRYPT, pepper: NEW_PEPPER }],
];

describe('hashes made by PHP 8.2', () => {
  it.each(phpHashes)('verifies $hash', async ({ password, hash }) => {
    expect(await verifyPassword(password, hash, BCRYPT)).toBe(true);
    expect(await verifyPassword(`x${password}`, hash, BCRYPT)).toBe(false);
  });

  it.each(phpHashes.filter(({ info }) => info))('describes $hash as PHP does', ({ hash, info }) => {
    const { cost, memory_cost: memoryCost, time_cost: timeCost, threads } = info.options;
    const options = { cost, memoryCost, timeCost, threads };
    expect(getHashInfo(hash)).toEqual({ algorithm: info.algoName, options, peppered: false, wrapped: false });
    expect(needsRehash(hash, { algorithm: info.algoName, ...options })).toBe(false);
    expect(needsRehash(hash)).toBe(true);
  });

  it('reads only the first 72 bytes for bcrypt, as PHP did', async () => {
    const { hash } = phpHashes.find(({ password, hash }) => password === 'c'.repeat(80) && hash.startsWith('$2y$'));
    expect(await verifyPassword(`${'c'.repeat(72)}anything`, hash, BCRYPT)).toBe(true);
    expect(await verifyPassword('c'.repeat(71), hash, BCRYPT)).toBe(false);
  });
});

// The vectors were computed in PHP from the formats in docs/passwords.md. Databases hold such hashes: never renew them.
describe('stored formats', () => {
  const options = { ...BCRYPT, previousPeppers: [OLD_PEPPER], legacy: 'sha256(salt+password)' };

  it.each(Object.entries(vectors))('still reads %s', async (name, hash) => {
    const password = /^(prehash|cut72)/.test(name) ? '0123456789'.repeat(10) : 'fixed vector p\u00e4ssword';
    expect(await verifyPassword(password, hash, options)).toBe(true);
    expect(await verifyPassword(`x${password}`, hash, options)).toBe(false);
    expect(await verifyPassword(`${password}x`, hash, options)).toBe(name.startsWith('cut72'));
  });

  it('keeps the hash of an ordinary password plain', async () => {
    const hash = await hashPassword('an ordinary password');
    expect(hash).toMatch(/^\$2b\$10\$.{53}$/);
    expect(await bcrypt.compare('an ordinary password', hash)).toBe(true);
    expect(await hashPassword('x', { algorithm: 'argon2id' })).toMatch(/^\$argon2id\$v=19\$m=65536,t=4,p=1\$/);
  });

  it('tags a pre-hash from 72 bytes on', async () => {
    expect(await hashPassword('a'.repeat(71), BCRYPT)).toMatch(/^\$2b\$/);
    expect(await hashPassword('\u00e9'.repeat(36), BCRYPT)).toMatch(/^\$gatehouse\$prehash\$2b\$/);
  });
});

describe.each(SETUPS)('new hashes with %s', (_, options) => {
  it('accept their password and no longer one', async () => {
    const text = fc.string({ unit: 'grapheme', maxLength: 80, size: 'max' });
    const property = fc.asyncProperty(text, async (password) => {
      const hash = await hashPassword(password, options);
      expect(await verifyPassword(password, hash, options)).toBe(true);
      expect(await verifyPassword(`${password}x`, hash, options)).toBe(false);
      expect(needsRehash(hash, options)).toBe(false);
    });
    await fc.assert(property, { seed: 1, numRuns: 25 });
  });

  it.each([71, 72, 73, 256])('count every one of %i characters', async (length) => {
    const hash = await hashPassword('a'.repeat(length), options);
    expect(await verifyPassword('a'.repeat(length), hash, options)).toBe(true);
    for (const other of [`${'a'.repeat(length - 1)}b`, 'a'.repeat(length - 1), 'a'.repeat(length + 1)]) {
      expect(await verifyPassword(other, hash, options)).toBe(false);
    }
  });

  it('are salted, keep spaces, and take accents in either form', async () => {
    const hash = await hashPassword(' cre\u0300me ', options);
    expect(await hashPassword(' cre\u0300me ', options)).not.toBe(hash);
    expect(await verifyPassword(' cr\u00e8me ', hash, options)).toBe(true);
    expect(await verifyPassword(' cre\u0300me ', hash, options)).toBe(true);
    expect(await verifyPassword('cr\u00e8me', hash, options)).toBe(false);
  });
});

describe('bad input', () => {
  it.each(['a\0b', 'a\ud800', 'a'.repeat(4097), undefined, 7])('is not hashed (%#)', async (password) => {
    await expect(hashPassword(password, BCRYPT)).rejects.toThrow(/must be text of at most 4096/);
  });

  it('does not match a password that the algorithm would confuse it with', async () => {
    expect(await verifyPassword('a\0a', await hashPassword('a', BCRYPT), BCRYPT)).toBe(false);
    expect(await verifyPassword('\ud800', await hashPassword('\ufffd', BCRYPT), BCRYPT)).toBe(false);
    expect(await verifyPassword(['a'], await hashPassword('a', BCRYPT), BCRYPT)).toBe(false);
  });

  const [{ password, hash: php }, , { hash: argon2 }] = phpHashes;
  it.each([
    ...[null, undefined, '', 7, password, php.slice(0, -1), `${php}\n`, php.replace('$2y$', '$2x$')],
    ...['03', '17', '31', '99'].map((cost) => php.replace('$05$', () => `$${cost}$`)),
    ...['m=4294967295,t=3,p=1', 'm=8,t=4294967295,p=1', 'm=1048576,t=100,p=1', 'm=2048,t=3,p=255', 'm=1,t=0,p=0'].map(
      (costs) => argon2.replace('m=2048,t=3,p=1', costs),
    ),
    ...[`$gatehouse$unheard-of${php}`, `$gatehouse$${php}`, `$gatehouse$pepper=00000000${php}`],
    `$gatehouse$wrap=unheard-of${php}`,
    `$argon2id$v=19$m=8,t=1,p=1$${'A'.repeat(11)}$${'A'.repeat(16)}`,
    `$argon2i$m=512,t=1,p=64$${'A'.repeat(86)}$${'A'.repeat(171)}`,
  ])('answers false for the stored hash %j', async (hash) => {
    expect(await verifyPassword(password, hash, BCRYPT)).toBe(false);
  });

  it('never throws over a damaged hash', async () => {
    const hashes = fc.constantFrom(php, argon2, vectors.wrapPepper, vectors.cut72);
    const damage = [fc.nat(120), fc.nat(40), fc.string({ unit: 'binary', maxLength: 2 })];
    const property = fc.asyncProperty(hashes, ...damage, async (hash, at, cut, insert) => {
      expect(await verifyPassword('wrong', hash.slice(0, at) + insert + hash.slice(at + cut), BCRYPT)).toBe(false);
    });
    await fc.assert(property, { seed: 2, numRuns: 300 });
  });

  it('describes what it cannot read as unknown', () => {
    expect(getHashInfo('nonsense')).toEqual({ algorithm: 'unknown', options: {}, peppered: false, wrapped: false });
    expect(needsRehash('nonsense')).toBe(true);
  });

  it.each([
    [{ cost: 3 }, 'cost: must be a whole number from 4 to 16'],
    [{ algorithm: 'argon2' }, "Did you mean 'argon2i'"],
    [{ peper: NEW_PEPPER }, 'Did you mean pepper?'],
    [{ pepper: 'short' }, 'pepper: must be a secret of 32 or more'],
    [{ memoryCost: 8, threads: 2 }, 'at least 8 for each of threads'],
    [{ memoryCost: 2 ** 20, timeCost: 5 }, 'memoryCost times timeCost'],
    [{ legacy: 'md5' }, "legacy: must be one of 'md5(salt+password)'"],
    [{ legacy: [() => true, 'md5(salt+password)'] }, 'must come last'],
    [{ legacy: ['md5(password+salt)', 'md5(salt+password)'] }, 'would never be used'],
    [{ legacy: { name: 'Old$', pattern: /x/, hash: String } }, 'legacy.name: must be'],
    [{ breachCheck: { timeout: '1 month' } }, 'breachCheck.timeout: must be a minute at most'],
  ])('names what is wrong with the options %j', async (options, problem) => {
    await expect(hashPassword('x', options)).rejects.toThrow(problem);
  });
});
