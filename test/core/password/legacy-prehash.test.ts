import { createHmac } from 'node:crypto';
import bcrypt from 'bcrypt';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { PasswordValidator, hashPassword, needsRehash, verifyPassword } from '../../../src/core/password';
import vectors from './php-prehashed.json';
import { ARGON2, BCRYPT, NEW_PEPPER } from './support';

const hmac = (algorithm, encoding?) => (password) =>
  createHmac(algorithm, 'site pepper').update(password).digest(encoding);
const PREHASHES = {
  hex: hmac('sha256', 'hex'),
  base64: hmac('sha256', 'base64'),
  raw: hmac('sha256'),
  'long hex': hmac('sha512', 'hex'),
};

describe.each([
  ['bcrypt', BCRYPT],
  ['Argon2', ARGON2],
  ['a pepper', { ...ARGON2, pepper: NEW_PEPPER }],
])('moving to %s', (_, options) => {
  it.each(vectors)("upgrades PHP's $hash of a $output HMAC, once", async ({ output, password, hash }) => {
    const legacyPrehash = PREHASHES[output];
    const passwords = new PasswordValidator({ ...options, legacyPrehash });
    const { newHash } = await passwords.validate(password, hash);
    expect(await passwords.validate(password, newHash)).toEqual({ valid: true });
    expect(await verifyPassword(password, newHash, options)).toBe(true);
    expect([hash, newHash].map((text) => needsRehash(text, { ...options, legacyPrehash }))).toEqual([true, false]);
    for (const wrong of [`${password}x`, legacyPrehash(password).toString()]) {
      for (const stored of [hash, newHash]) expect(await passwords.validate(wrong, stored)).toEqual({ valid: false });
    }
  });

  it('reads the hashes of new passwords', async () => {
    const withPrehash = { ...options, legacyPrehash: PREHASHES.hex };
    expect(await verifyPassword('secret', await hashPassword('secret', withPrehash), withPrehash)).toBe(true);
  });
});

it('leaves bcrypt hashes plain, and reads those from before the option was set', async () => {
  const options = { ...BCRYPT, legacyPrehash: PREHASHES.hex };
  expect(await hashPassword('secret', options)).toMatch(/^\$2b\$/);
  expect(await verifyPassword('secret', await hashPassword('secret', BCRYPT), options)).toBe(true);
});

it('matches nothing to a hash of no bytes at all', async () => {
  // The raw HMACs of both passwords start with a NUL, so PHP takes either.
  const hash = '$2y$04$fbade9e36a3f36d3d676cubvFFzC5bIcPDwdZ9x1b4a/4RU9EPVQy';
  for (const password of ['secret 86', 'secret 144']) {
    expect(await verifyPassword(password, hash, { ...BCRYPT, legacyPrehash: PREHASHES.raw })).toBe(false);
  }
});

it('refuses with the same work for no hash, an old one and an upgraded one', async () => {
  const hashes = [undefined, vectors[0].hash, await hashPassword('secret', BCRYPT)];
  const spy = vi.spyOn(bcrypt, 'hash');
  onTestFinished(() => spy.mockRestore());
  for (const hash of hashes) {
    const legacyPrehash = vi.fn(PREHASHES.hex);
    spy.mockClear();
    await verifyPassword('wrong', hash, { ...BCRYPT, legacyPrehash });
    expect(legacyPrehash).toHaveBeenCalledOnce();
    expect(spy.mock.calls.map(([, salt]) => bcrypt.getRounds(salt))).toEqual([4]);
  }
});

it.each([
  [(password) => Promise.reject(new RangeError(password)), 'threw RangeError'],
  [() => undefined, 'returned no text or bytes'],
  [() => '', 'returned no text or bytes'],
])('is unavailable when the function fails (%#)', async (legacyPrehash, reason) => {
  await expect(verifyPassword('hunter2', null, { legacyPrehash })).rejects.toMatchObject({
    name: 'PasswordUnavailableError',
    message: `password.legacyPrehash ${reason}`,
  });
});
