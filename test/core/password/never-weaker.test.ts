import bcrypt from 'bcrypt';
import { describe, expect, it } from 'vitest';
import { PasswordValidator, getHashInfo, hashPassword, needsRehash } from '../../../src/core/password';
import { ARGON2, BCRYPT, NEW_PEPPER } from './support';

const upgrade = async (options, hash, password = 'secret', details = {}) => {
  const { valid, newHash } = await new PasswordValidator(options).validate(password, hash, details);
  expect(valid).toBe(true);
  return newHash && getHashInfo(newHash);
};

describe.each([
  ['a higher cost', { cost: 11 }],
  ['Argon2', ARGON2],
])('a hash with %s', async (_, made) => {
  const hash = await hashPassword('secret', made);
  const { algorithm, options } = getHashInfo(hash);

  it.each([{}, { cost: '', algorithm: ' ' }, { cost: null, memoryCost: 128 }])('stays under %j', async (given) => {
    expect(await upgrade(given, hash)).toBeUndefined();
    expect(needsRehash(hash, given)).toBe(true);
  });

  it('keeps its strength when it gains a pepper', async () => {
    expect(await upgrade({ pepper: NEW_PEPPER }, hash)).toMatchObject({ algorithm, options, peppered: true });
  });

  it('keeps its strength when it leaves a pre-hash, a salted scheme or a wrapping', async () => {
    const fromPhp = hash.replace('$2b$', '$2y$');
    const recipe = { name: 'old', pattern: /^secret$/, hash: () => 'secret' };
    const upgrades = [
      await upgrade({ legacyPrehash: () => 'secret' }, fromPhp, 'typed'),
      await upgrade({ legacy: () => true }, fromPhp, 'typed', { salt: 'NaCl' }),
      await upgrade({ legacy: recipe }, `$gatehouse$wrap=old${hash}`, 'typed'),
    ];
    for (const info of upgrades) expect(info).toMatchObject({ algorithm, options, wrapped: false });
  });

  it.each([{ cost: '10' }, { algorithm: 'bcrypt' }])("follows the host's own %j", async (given) => {
    expect(await upgrade(given, hash)).toMatchObject({ algorithm: 'bcrypt', options: { cost: 10 } });
  });
});

it('keeps the cost of a hash that is respelled, or cut at 72 bytes', async () => {
  for (const password of ['cre\u0300me', 'a'.repeat(80)]) {
    const { options } = await upgrade({ pepper: NEW_PEPPER }, await bcrypt.hash(password, 11), password);
    expect(options).toEqual({ cost: 11 });
  }
});

it('still raises a lower cost to the default', async () => {
  expect((await upgrade({}, await hashPassword('secret', BCRYPT))).options).toEqual({ cost: 10 });
});
