import { inspect } from 'node:util';
import bcrypt from 'bcrypt';
import { describe, expect, it, vi } from 'vitest';
import { LEGACY_DIGESTS } from '../../../src/base/options/password.options';
import { PasswordUnavailableError, PasswordValidator, getHashInfo, hashPassword } from '../../../src/core/password';
import { ARGON2, BCRYPT, NEW_PEPPER, OLD_PEPPER, hex } from './support';

const validator = (options) => new PasswordValidator({ ...BCRYPT, ...options });
const UPGRADED = { valid: true, newHash: expect.any(String) };

describe('upgrades', () => {
  it.each([
    ['a higher cost', {}, { cost: 5 }],
    ['a lower cost', { cost: 5 }, {}],
    ['another algorithm', {}, ARGON2],
    ['another Argon2 variant', ARGON2, { ...ARGON2, algorithm: 'argon2i' }],
    ['more Argon2 lanes', ARGON2, { ...ARGON2, threads: 2 }],
    ['a first pepper', {}, { pepper: OLD_PEPPER }],
    ['a new pepper', { pepper: OLD_PEPPER }, { pepper: NEW_PEPPER, previousPeppers: [OLD_PEPPER] }],
    ['a retired pepper', { pepper: OLD_PEPPER }, { previousPeppers: [OLD_PEPPER] }],
  ])('follow %s, once, for the right password only', async (_, before, after) => {
    const hash = await hashPassword('secret', { ...BCRYPT, ...before });
    expect(await validator(after).validate('wrong', hash)).toEqual({ valid: false });
    const result = await validator(after).validate('secret', hash);
    expect(result).toEqual(UPGRADED);
    const settled = validator({ ...after, previousPeppers: [] });
    expect(await settled.validate('secret', result.newHash)).toEqual({ valid: true });
  });

  it('cannot check a hash without its pepper, and prints no pepper', async () => {
    const hash = await hashPassword('secret', { ...BCRYPT, pepper: OLD_PEPPER });
    const other = validator({ pepper: NEW_PEPPER });
    expect(getHashInfo(hash)).toMatchObject({ algorithm: 'bcrypt', peppered: true });
    expect(await other.validate('secret', hash)).toEqual({ valid: false });
    expect(inspect(other, { depth: null })).not.toContain(NEW_PEPPER);
  });

  it.each(['cr\u00e8me', 'cre\u0300me'])('compose the accents of a foreign hash (%#)', async (typed) => {
    const { newHash } = await validator().validate(typed, await bcrypt.hash('cre\u0300me', 4));
    expect(await bcrypt.compare('cr\u00e8me', newHash)).toBe(true);
  });

  it.each([{ cost: 5 }, ARGON2, { pepper: NEW_PEPPER }])('do not adopt a slip past byte 72 (%#)', async (options) => {
    // The cut falls inside a character.
    const start = `x${'e\u0301'.repeat(24)}`;
    const { newHash } = await validator(options).validate(`${start} slip`, await bcrypt.hash(`${start} real`, 4));
    expect(await validator(options).validate(`${start} real`, newHash)).toEqual({ valid: true });
    expect(await validator(options).validate(`y${start} real`, newHash)).toEqual({ valid: false });

    const later = validator({ cost: 6, previousPeppers: [NEW_PEPPER] });
    const again = await later.validate(`${start} slip`, newHash);
    expect(await later.validate(`${start} real`, again.newHash)).toEqual({ valid: true });
  });
});

describe('legacy hashes', () => {
  it.each(LEGACY_DIGESTS)('under %s are checked, upgraded and wrapped', async (legacy) => {
    const digest = hex(legacy.split('(')[0], legacy.includes('(salt') ? 'NaClsecret' : 'secretNaCl');
    const passwords = validator({ legacy });
    const salted = { salt: 'NaCl' };
    expect(await passwords.validate('secret', digest.toUpperCase(), salted)).toEqual(UPGRADED);
    expect(await passwords.validate('wrong', digest, salted)).toEqual({ valid: false });
    expect(await passwords.validate('secret', digest)).toEqual({ valid: false });
    expect(await validator().validate('secret', digest, salted)).toEqual({ valid: false });

    const wrapped = await passwords.wrap(digest.toUpperCase(), 'NaCl');
    expect(wrapped.toLowerCase()).not.toContain(digest);
    expect(await passwords.wrap(wrapped)).toBeUndefined();
    expect(await passwords.validate(digest, wrapped)).toEqual({ valid: false });
    const { newHash } = await validator().validate('secret', wrapped);
    expect(await bcrypt.compare('secret', newHash)).toBe(true);
  });

  it('still check once wrapped when the old salt is passed along', async () => {
    const passwords = validator({ legacy: 'md5(salt+password)' });
    const wrapped = await passwords.wrap(hex('md5', 'NaClsecret'), 'NaCl');
    const { newHash } = await passwords.validate('secret', wrapped, { salt: 'NaCl' });
    expect(await passwords.validate('secret', newHash, { salt: 'NaCl' })).toEqual({ valid: true });
  });

  it('include a bcrypt hash that comes with a salt of its own', async () => {
    const legacy = (password, hash, salt) => bcrypt.compare(salt + password, hash);
    const old = await bcrypt.hash('NaClsecret', 4);
    expect(await validator({ legacy }).validate('secret', old, { salt: 'NaCl' })).toEqual(UPGRADED);
  });

  it('go to the callback with their salt, and only `true` passes', async () => {
    const legacy = vi.fn(async (password) => (password === 'secret' ? true : 'truthy'));
    expect(await validator({ legacy }).validate('secret', 'old$hash', { salt: 'a$b' })).toEqual(UPGRADED);
    expect(legacy).toHaveBeenLastCalledWith('secret', 'old$hash', 'a$b');
    expect(await validator({ legacy }).validate('wrong', 'old$hash')).toEqual({ valid: false });
    expect(await validator({ legacy }).wrap('old$hash')).toBeUndefined();
  });

  it('are the only hashes that the callback can vouch for', async () => {
    const passwords = validator({ legacy: () => true });
    for (const hash of [await hashPassword('secret', BCRYPT), '$gatehouse$damaged', '', null]) {
      expect(await passwords.validate('wrong', hash)).toEqual({ valid: false });
    }
  });

  it("can be wrapped under the host's own recipe", async () => {
    const hash = (password, salt) => `v1:${hex('md5', hex('md5', password) + salt)}`;
    const passwords = validator({ legacy: [{ name: 'forum', pattern: /^v1:/g, hash }, 'md5(salt+password)'] });
    const old = hash('secret', 'NaCl');
    expect(await passwords.validate('secret', old, { salt: 'NaCl' })).toEqual(UPGRADED);
    const wrapped = await passwords.wrap(old, 'NaCl');
    expect(getHashInfo(wrapped).wrapped).toBe(true);
    expect(await passwords.validate('secret', wrapped)).toEqual(UPGRADED);
    expect(await passwords.validate(old, wrapped)).toEqual({ valid: false });
    expect(await validator().validate('secret', wrapped)).toEqual({ valid: false });
  });

  it('report a callback that throws without repeating what it said', async () => {
    const legacy = (password) => Promise.reject(new RangeError(password));
    const error = await validator({ legacy })
      .validate('hunter2', 'old')
      .catch((error) => error);
    expect(error).toBeInstanceOf(PasswordUnavailableError);
    expect(error.message).toBe('password.legacy threw RangeError');
    expect(inspect(error)).not.toContain('hunter2');
  });
});

describe('the storage step', () => {
  const legacy = 'md5(salt+password)';
  const old = hex('md5', 'secret');

  it('stores an upgrade under the identity, and nothing else', async () => {
    const store = vi.fn();
    const passwords = validator({ legacy, store });
    await passwords.validate('wrong', old, { identity: 0 });
    const { newHash } = await passwords.validate('secret', old, { identity: 0 });
    await passwords.validate('secret', newHash, { identity: 0 });
    expect(store.mock.calls).toEqual([[0, newHash, old]]);
  });

  it('needs an identity', async () => {
    await expect(validator({ legacy, store: vi.fn() }).validate('secret', old)).rejects.toThrow('needs an identity');
  });

  it('passes on a failure to store', async () => {
    const store = () => Promise.reject(new Error('disk full'));
    await expect(validator({ legacy, store }).validate('secret', old, { identity: 1 })).rejects.toThrow('disk full');
  });
});
