import { expect, it } from 'vitest';
import { BatchedLookup } from '../../../src/base/database/batched-lookup';

const lookUp = (lookup, count) => Promise.all(Array.from({ length: count }, (_, key) => lookup.find(String(key))));

it('sends a busy turn in growing batches, starts small again, and answers each key with its own row', async () => {
  const sizes = [];
  const lookup = new BatchedLookup(async (keys) => {
    sizes.push(keys.length);
    return new Map(keys.map((key) => [key, Number(key)]));
  });
  expect(await lookUp(lookup, 2000)).toEqual(Array.from({ length: 2000 }, (_, key) => key));
  expect(sizes.splice(0)).toEqual([8, 16, 32, 64, 128, 256, 512, 512, 472]);
  await lookUp(lookup, 9);
  expect(sizes).toEqual([8, 1]);
});

it('fails every look-up of a failed query, and none of the next', async () => {
  let queries = 0;
  const lookup = new BatchedLookup(async () => (queries++ ? new Map([['a', 1]]) : Promise.reject(new Error('away'))));
  const outcomes = await Promise.allSettled([lookup.find('a'), lookup.find('b')]);
  expect(outcomes.map(({ status }) => status)).toEqual(['rejected', 'rejected']);
  expect(await lookup.find('a')).toBe(1);
});
