import { expect, it } from 'vitest';
import { PasswordValidator, getHashInfo, hashPassword, needsRehash, verifyPassword } from '../../../src/core/password';
import { passwordConfig } from '../../../src/core/password/functions';
import { BCRYPT, hex } from './support';

const passwords = new PasswordValidator({ ...BCRYPT, legacy: 'md5(salt+password)' });
const old = hex('md5', '123456secret');

it.each([123456, 0, 123456n, true, {}, ['a'], Buffer.of(255)])('names a salt that is not text (%#)', async (salt) => {
  const error = { name: 'TypeError', message: expect.stringMatching(/^salt must be text.*String\(salt\)/) };
  await expect(passwords.validate('secret', old, { salt })).rejects.toMatchObject(error);
  await expect(passwords.wrap(old, salt)).rejects.toMatchObject(error);
});

it('takes a salt from a binary column, and null for what is optional', async () => {
  expect((await passwords.validate('secret', old, { salt: Buffer.from('123456') })).valid).toBe(true);
  for (const details of [null, { salt: null }]) {
    expect((await passwords.validate('secret', hex('md5', 'secret'), details)).valid).toBe(true);
  }
  expect(await new PasswordValidator(null).wrap(old, null)).toBeUndefined();
});

it.each([7, true, {}, [old], Buffer.from(old)])('matches nothing to what is not text (%#)', async (value) => {
  expect(await passwords.validate('secret', value, { salt: '123456' })).toEqual({ valid: false });
  expect(await passwords.validate(value, old, { salt: '123456' })).toEqual({ valid: false });
  expect(await passwords.wrap(value, '123456')).toBeUndefined();
  expect([needsRehash(value), getHashInfo(value).algorithm]).toEqual([true, 'unknown']);
});

it.each(['123456', 12, []])('refuses %j in the place of an object', async (value) => {
  await expect(passwords.validate('secret', old, value)).rejects.toThrow('{ salt, identity }, must be an object');
  await expect(hashPassword('secret', value)).rejects.toThrow('must be an object');
  await expect(verifyPassword('secret', old, value)).rejects.toThrow('must be an object');
  expect(() => needsRehash(old, value)).toThrow('must be an object');
  expect(() => new PasswordValidator(value)).toThrow('must be an object');
});

it('reads options that come from the environment', () => {
  expect(passwordConfig({ cost: '12', breachCheck: '', legacy: '', legacyPrehash: '' })).toEqual(
    passwordConfig({ cost: 12 }),
  );
  expect(passwordConfig({ breachCheck: 'true' })).toEqual(passwordConfig({ breachCheck: true }));
  expect(passwordConfig({ breachCheck: 'false' }).breachCheck).toBe(false);
  expect(() => passwordConfig({ pepper: '' })).toThrow('pepper: must be a secret');
});
