import { expect, it } from 'vitest';
import { ThrottleMemory } from '../../../src/web/api/throttle-memory';
import { travel } from '../../support/app';

it('holds a bounded number of counters, and forgets those that have run out', async () => {
  const memory = new ThrottleMemory();
  travel(0);
  for (let visitor = 0; visitor < 250_000; visitor++) memory.increment(`visitor ${visitor}`, 60_000, 1);
  expect(memory.size).toBeLessThanOrEqual(200_000);
  expect((await memory.increment('visitor 249999', 60_000, 1)).isBlocked).toBe(true);
  travel(60_000);
  expect((await memory.increment('visitor 249999', 60_000, 1)).isBlocked).toBe(false);
  expect(memory.size).toBe(1);
});
