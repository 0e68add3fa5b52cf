import { hash, randomBytes, timingSafeEqual } from 'node:crypto';

const LONGEST_TOKEN = 256;

/** Hex, so that a double click selects all of it and no mail program cuts it short. */
export const randomToken = (bytes: number): string => randomBytes(bytes).toString('hex');

/** What is stored in place of a token. Tokens are random, so a plain hash is enough and outlives a change of key. */
export const hashToken = (token: string): string => hash('sha256', token);

export const couldBeToken = (value: unknown): value is string =>
  typeof value === 'string' && value.length > 0 && value.length <= LONGEST_TOKEN;

export function sameText(a: string, b: string): boolean {
  const [left, right] = [Buffer.from(a), Buffer.from(b)];
  return left.length === right.length && timingSafeEqual(left, right);
}
