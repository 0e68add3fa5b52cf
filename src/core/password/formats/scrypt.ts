import { scrypt } from 'node:crypto';

export interface ScryptCost {
  N: number;
  r: number;
  p: number;
}

const MOST_BYTES = 2 ** 28;
/** Seconds of work, as bcrypt's highest cost is. */
const MOST_WORK = 2 ** 23;

const bytesFor = ({ N, r, p }: ScryptCost) => 128 * r * (N + p + 2);

/** RFC 7914's bounds, outside which Node throws. */
export const isScryptCost = ({ N, r, p }: ScryptCost): boolean =>
  N > 1 && Number.isInteger(Math.log2(N)) && r >= 1 && p >= 1 && Math.log2(N) < 16 * r;

export const isTooCostly = (cost: ScryptCost): boolean =>
  bytesFor(cost) > MOST_BYTES || cost.N * cost.r * cost.p > MOST_WORK;

export const scryptKey = (input: Buffer | string, salt: Buffer | string, length: number, cost: ScryptCost) =>
  new Promise<Buffer>((resolve, reject) => {
    scrypt(input, salt, length, { ...cost, maxmem: MOST_BYTES }, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
