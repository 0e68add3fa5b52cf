import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import fc from 'fast-check';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import zxcvbn from 'zxcvbn';
import { FairQueue } from '../../../src/core/password/fair-queue';
import { StrengthScorer } from '../../../src/core/password/strength.scorer';

const SYMBOLS = '4@8({[<3691!|70$5+%2';
const SLOW = SYMBOLS.repeat(13).slice(0, 256);

function startScorer(siteWords = [], timeoutMs = 30_000) {
  const scorer = new StrengthScorer(siteWords, timeoutMs);
  onTestFinished(() => scorer.close());
  return scorer;
}

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

describe('the scorer', () => {
  it('gives the scores of unmodified zxcvbn', async () => {
    const scorer = startScorer(['gatehouse']);
    const lists = createRequire(__filename)('zxcvbn/lib/frequency_lists');
    const known = fc.constantFrom(...lists.passwords.slice(0, 2000), ...lists.english_wikipedia.slice(0, 500));
    const word = fc.oneof(known, known, fc.constantFrom('gatehouse', 'lovelace'));
    const lookAlikes = { a: '@4', c: '(<', e: '3', g: '69', i: '1!|', l: '1|7', o: '0', s: '$5', t: '+7' };
    const disguise = ([text, pick]) => text.replace(/./g, (c, at) => lookAlikes[c]?.[(pick >> at) % 4] ?? c);
    const part = fc.oneof(
      word,
      fc.tuple(word, fc.nat()).map(disguise),
      word.map((text) => [...text].reverse().join('')),
      word.map((text) => text[0].toUpperCase() + text.slice(1)),
      word.map((text) => text.repeat(2)),
      fc.constantFrom('1987', '12.3.1999', 'qwerty', 'zxcvfr', 'abcdef', '9753', '!!!!', '\u0130', '\u{1f511}'),
      fc.string({ minLength: 1, maxLength: 11 }),
    );
    const passwords = fc.sample(fc.array(part, { minLength: 1, maxLength: 3 }), { seed: 3, numRuns: 1000 });

    const scores = new Set();
    for (const password of passwords.map((parts) => parts.join(''))) {
      const { score } = await scorer.score(password, ['lovelace']);
      expect(score, password).toBe(zxcvbn(password, ['lovelace', 'gatehouse']).score);
      scores.add(score);
    }
    expect(scores.size).toBe(5);
  });

  it.each(['constructor', '__proto__constructor'])('is not thrown by %s', async (password) => {
    const { patterns } = await startScorer().score(password);
    expect(patterns.map(({ token }) => token).join('')).toBe(password);
    expect(patterns.every(({ guesses }) => Number.isFinite(guesses))).toBe(true);
  });

  it('takes a usual password ahead of a backlog of slow ones, whoever sent them', async () => {
    const scorer = startScorer();
    const order = [];
    const ask = (name, password, ip) => scorer.score(password, [], ip).then(() => order.push(name));
    const flood = Array.from({ length: 8 }, () => ask('flood', SLOW, 'a'));
    await Promise.all([...flood, ask('neighbour', 'tulip anvil', 'a'), ask('stranger', SLOW, 'b')]);
    expect(order.slice(0, 4)).toEqual(['flood', 'flood', 'neighbour', 'stranger']);
  });

  it('gives no score when time runs out, and carries on with a new thread', async () => {
    const scorer = startScorer([], 1000);
    await scorer.score('warm');
    const post = vi.spyOn(Worker.prototype, 'postMessage').mockImplementationOnce(() => undefined);
    expect(await scorer.score('never answered')).toBeUndefined();
    expect(await scorer.score('password')).toMatchObject({ score: 0 });
    expect(post.mock.contexts.map(({ threadId }) => threadId === -1)).toEqual([true, false]);
  });

  it('reports a thread that crashes, and carries on', async () => {
    const scorer = startScorer();
    const [crashed, next] = [scorer.score('secret', null), scorer.score('password')];
    await expect(crashed).rejects.toThrow('the password scorer failed with TypeError');
    expect(await next).toMatchObject({ score: 0 });
  });

  it('lets an idle thread go', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const terminate = vi.spyOn(Worker.prototype, 'terminate');
    const scorer = startScorer();
    await scorer.score('password');
    expect(terminate).not.toHaveBeenCalled();
    vi.advanceTimersByTime(10_000);
    expect(terminate).toHaveBeenCalledOnce();
    expect(await scorer.score('password')).toMatchObject({ score: 0 });
  });

  it('refuses what is waiting when it closes, and leaves no thread or timer', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const post = vi.spyOn(Worker.prototype, 'postMessage');
    const scorer = startScorer();
    await scorer.score('warm');
    const waiting = Promise.allSettled([scorer.score(SLOW), scorer.score(SLOW)]);
    await scorer.close();
    expect((await waiting).map(({ reason }) => reason.message)).toEqual(
      Array(2).fill('the password scorer has been shut down'),
    );
    expect(post.mock.contexts[0].threadId).toBe(-1);
    expect(vi.getTimerCount()).toBe(0);
  });
});

describe('a full FairQueue', () => {
  it('makes room at the cost of the longest line', () => {
    const queue = new FairQueue(3);
    const dropped = ['a1', 'a2', 'a3', 'a4', 'b1', 'c1', 'd1'].map((item) => queue.add(item[0], item));
    expect(dropped).toEqual([undefined, undefined, undefined, 'a4', 'a3', 'a2', 'd1']);
    expect([queue.take(), queue.take(), queue.take(), queue.take()]).toEqual(['a1', 'b1', 'c1', undefined]);
  });
});
