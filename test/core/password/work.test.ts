import bcrypt from 'bcrypt';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { PasswordUnavailableError, hashPassword, verifyPassword } from '../../../src/core/password';
import { Argon2 } from '../../../src/core/password/argon2.algorithm';
import { findCost, selfTest } from '../../../src/core/password/cost';
import { HashQueue, hashesAtOnce } from '../../../src/core/password/hash-queue';
import { ARGON2, BCRYPT, hex } from './support';

afterEach(() => vi.restoreAllMocks());

describe('a refusal', () => {
  const options = { cost: 7, legacy: 'md5(salt+password)' };

  async function roundsSpent(password, hash) {
    const spy = vi.spyOn(bcrypt, 'hash');
    expect(await verifyPassword(password, hash, options)).toBe(false);
    const rounds = spy.mock.calls.reduce((sum, [, salt]) => sum + 2 ** bcrypt.getRounds(salt), 0);
    spy.mockRestore();
    return rounds;
  }

  it.each([
    ['a current hash', () => hashPassword('secret', options)],
    ['a cheaper hash', () => hashPassword('secret', BCRYPT)],
    ['a legacy hash', () => hex('md5', 'secret')],
    ['a crypt() hash', () => '$1$e72f85d1$6QhaJo18uISY.BEaSTEfx/'],
    ['a hash under a lost pepper', () => hashPassword('secret', { ...BCRYPT, pepper: 'p'.repeat(32) })],
    ['an absurdly costly hash', () => `$2y$31$${'a'.repeat(53)}`],
    ['a damaged hash', () => '$2y$10$cut-off'],
    ['no hash', () => undefined],
  ])('takes the same bcrypt rounds with %s', async (_, makeHash) => {
    const hash = await makeHash();
    expect(await roundsSpent('wrong', hash)).toBe(2 ** 7);
    expect(await roundsSpent('two sp\u00e9llings', hash)).toBe(2 * 2 ** 7);
  });

  it('takes none for over-long input', async () => {
    expect(await roundsSpent('a'.repeat(1_000_000), await hashPassword('secret', options))).toBe(0);
  });

  it('makes up the difference for a cheaper Argon2 hash', async () => {
    const hash = await hashPassword('secret', ARGON2);
    const spy = vi.spyOn(Argon2.prototype, 'hash');
    await verifyPassword('wrong', hash, ARGON2);
    await verifyPassword('wrong', hash, { ...ARGON2, memoryCost: 256 });
    await verifyPassword('wrong', null, { ...ARGON2, memoryCost: 256 });
    expect(spy.mock.contexts.map(({ options }) => options.memoryCost)).toEqual([256 - 64, 256]);
  });
});

describe('the hash queue', () => {
  it.each([
    ['4', 2, 3],
    ['4', 64, 3],
    ['16', 4, 5],
    ['2', 8, 1],
    ['1', 8, 1],
    ['nonsense', 8, 1],
  ])('with a pool of %s and %i cores runs %i at once', (pool, cores, expected) => {
    expect(hashesAtOnce(pool, cores)).toBe(expected);
  });

  it('runs jobs in order within its slots, refuses past the limit, and outlives a failure', async () => {
    const queue = new HashQueue(2);
    const finishers = new Map();
    const run = (name) => queue.run(2, () => new Promise((...settle) => finishers.set(name, settle)));
    const [a, ...others] = ['a', 'b', 'c', 'd'].map(run);
    await expect(run('e')).rejects.toBeInstanceOf(PasswordUnavailableError);
    expect([...finishers.keys()]).toEqual(['a', 'b']);

    finishers.get('a')[1](new Error('failed'));
    await expect(a).rejects.toThrow('failed');
    expect([...finishers.keys()]).toEqual(['a', 'b', 'c']);
    for (const [index, name] of ['b', 'c', 'd'].entries()) {
      finishers.get(name)[0](name);
      expect(await others[index]).toBe(name);
    }
  });

  it('holds 100 parallel calls by default', async () => {
    const hashes = await Promise.all(Array.from({ length: 100 }, () => hashPassword('secret', BCRYPT)));
    expect(new Set(hashes).size).toBe(100);
  });

  it('refuses a right legacy password like any other when it is full', async () => {
    const options = { cost: 10, queueLimit: 0, legacy: 'md5(salt+password)' };
    const busy = Array.from({ length: hashesAtOnce() }, () => hashPassword('secret', options));
    await expect(verifyPassword('secret', hex('md5', 'secret'), options)).rejects.toMatchObject({ retryAfter: 1 });
    await Promise.all(busy);
    expect(await verifyPassword('secret', hex('md5', 'secret'), options)).toBe(true);
  });
});

describe('findCost', () => {
  const machine = async (cost) => 0.05 * 2 ** (cost - 10);

  it.each([
    [0.2, 12],
    [0.27, 12],
    [0.3, 13],
    [0.000001, 4],
    [3600, 16],
  ])('finds the cost nearest to %d s', async (seconds, cost) => {
    expect(await findCost(seconds, machine)).toEqual({ cost, seconds: await machine(cost) });
  });

  it('times real hashes', async () => {
    expect((await findCost(0.001)).seconds).toBeGreaterThan(0);
  });

  it.each([0, -1, NaN, Infinity])('refuses %d', async (seconds) => {
    await expect(findCost(seconds)).rejects.toThrow('above 0');
  });
});

describe('selfTest', () => {
  it('passes here', async () => {
    expect(await selfTest()).toEqual(['bcrypt', 'argon2id', 'argon2i'].map((algorithm) => ({ algorithm, ok: true })));
  });

  it('notices a library that gives wrong answers', async () => {
    vi.spyOn(bcrypt, 'hash').mockResolvedValue('nonsense');
    expect(await selfTest()).toContainEqual({ algorithm: 'bcrypt', ok: false, problem: expect.stringMatching(/PHP/) });
  });
});
