import { Worker } from 'node:worker_threads';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { PasswordUnavailableError, PasswordValidator, getHashInfo, verifyPassword } from '../../../src/core/password';
import { describeHash } from '../../../src/core/password/hash-format';
import { hashesAtOnce } from '../../../src/core/password/hash-queue';
import { WorkerPool } from '../../../src/core/password/worker-pool';
import vectors from './php-crypt.json';
import { BCRYPT } from './support';

afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
});

const validator = (options = {}) => new PasswordValidator({ ...BCRYPT, ...options });
const [{ password, hash }] = vectors;
const UPGRADED = { valid: true, newHash: expect.stringMatching(/^\$(2b|gatehouse)\$/) };

describe("hashes made by PHP 8.2's crypt()", () => {
  it.each(vectors)('verifies and upgrades $hash', async ({ password, hash }) => {
    expect(await validator().validate(`${password}x`, hash)).toEqual({ valid: false });
    const result = await validator().validate(password, hash);
    expect(result).toEqual(UPGRADED);
    expect(await validator().validate(password, result.newHash)).toEqual({ valid: true });
    expect(getHashInfo(hash).algorithm).toBe('unknown');
  });

  it('verifies them all at once, each on a thread that the queue allows', async () => {
    const post = vi.spyOn(Worker.prototype, 'postMessage');
    const results = await Promise.all(vectors.map(({ password, hash }) => verifyPassword(password, hash, BCRYPT)));
    expect(results).toEqual(vectors.map(() => true));
    expect(new Set(post.mock.contexts).size).toBe(hashesAtOnce());
  });

  it('ignores a salt that is left over', async () => {
    expect(await validator().validate(password, hash, { salt: 'NaCl' })).toEqual(UPGRADED);
  });

  it('takes passwords of up to 1,024 bytes', async () => {
    expect(await verifyPassword('a'.repeat(1024), '$1$a$nARmMEGQaCIgLE/mOFKGA0', BCRYPT)).toBe(true);
    expect(await verifyPassword('a'.repeat(1025), '$1$a$2nH/zYjK3E09DhCwolBK1.', BCRYPT)).toBe(false);
  });

  const sha = (settings) => `$5$${settings}$${'a'.repeat(43)}`;
  it.each([
    ...['rounds=1000001$a', 'rounds=999$a', 'rounds=01000$a', 'rounds=1000', 'a$b', '\u00e9'.repeat(9)].map(sha),
    ...[`${hash}\n`, `${sha('a')}a`, hash.replace('$1$', '$1$a'), hash.replace('$1$', '$apr1$')],
  ])('spends no thread on %j', async (hash) => {
    const post = vi.spyOn(Worker.prototype, 'postMessage');
    expect(await verifyPassword(password, hash, BCRYPT)).toBe(false);
    expect(post).not.toHaveBeenCalled();
    expect(describeHash(hash).verifiable).toBe(false);
  });
});

describe("a crypt() hash that the host's scheme fits", () => {
  // As for a site that ran crypt("$password sunrise 4").
  const typed = 'tomato trellis';
  const redo = (text) => (`${text} sunrise 4` === password ? hash : 'another');
  const recipe = { name: 'old', pattern: /^\$1\$/, hash: redo };

  it.each([[recipe], [(text, stored) => redo(text) === stored]])('is judged by it alone (%#)', async (legacy) => {
    expect(await validator({ legacy }).validate(typed, hash)).toEqual(UPGRADED);
    expect(await validator({ legacy }).validate(password, hash)).toEqual({ valid: false });
  });

  it('can be wrapped under a recipe, and not without one', async () => {
    const passwords = validator({ legacy: recipe });
    expect(await passwords.validate(typed, await passwords.wrap(hash))).toEqual(UPGRADED);
    expect(await validator().wrap(hash)).toBeUndefined();
  });

  it('can be handed back by a callback', async () => {
    const legacy = (text, stored) => verifyPassword(text, stored, BCRYPT);
    expect(await validator({ legacy }).validate(password, hash)).toEqual(UPGRADED);
  });
});

describe('the worker pool', () => {
  const job = { algorithm: 'md5', rounds: 1000, salt: Buffer.from('e72f85d1'), password: Buffer.from(password) };

  it('reports a failed thread without its words, and goes on with another', async () => {
    const pool = new WorkerPool('assets/workers/crypt.cjs');
    const error = await pool.ask({ ...job, password: 'hunter2' }).catch((error) => error);
    expect(error).toBeInstanceOf(PasswordUnavailableError);
    expect(error.message).toBe('assets/workers/crypt.cjs failed with ERR_INVALID_ARG_TYPE');
    expect(await pool.ask(job)).toBe(hash.slice(-22));
  });

  it('ends an idle thread', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const terminate = vi.spyOn(Worker.prototype, 'terminate');
    const pool = new WorkerPool('assets/workers/crypt.cjs');
    await pool.ask(job);
    await pool.ask(job);
    vi.advanceTimersByTime(10_000);
    expect(terminate).toHaveBeenCalledOnce();
    expect(await pool.ask(job)).toBe(hash.slice(-22));
  });
});
