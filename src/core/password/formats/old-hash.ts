import { timingSafeEqual } from 'node:crypto';
import type { PasswordConfig } from '../../../base/options/password.options';
import type { CheckableHash, StandardHash } from '../algorithm';
import type { ForeignHash } from '../stored-hash';

/** A hash in a format that we check, and replace at login, but never write. */
export interface OldHash extends CheckableHash {
  /** A short name for people. */
  readonly format: string;
  /** The bcrypt or Argon2 hash inside it. */
  readonly inner?: StandardHash;
  /** It is checked on a worker thread, and so leaves libuv's pool free. */
  readonly onWorker?: boolean;
  /** It ignores all but the first 72 bytes of a password. */
  readonly cuts?: boolean;
  /** It ignores white space around a password. */
  readonly trims?: boolean;
  /** The option that it cannot be checked without. */
  readonly lacks?: string;
}

export type SourceSecrets = Partial<Pick<PasswordConfig, 'devisePepper' | 'firebase'>>;

export type Reader = (stored: ForeignHash, secrets: SourceSecrets) => OldHash | undefined;

export const sameBytes = (a: Buffer, b: Buffer): boolean => a.length === b.length && timingSafeEqual(a, b);

/** A standard hash of what `prepare` makes of the password. */
export function around(format: string, inner: StandardHash, prepare = (input: Buffer) => input): OldHash {
  return { format, inner, tooCostly: inner.tooCostly, matches: (input) => inner.matches(prepare(input)) };
}
