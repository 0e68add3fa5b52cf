import {
  type HashOptions,
  type PasswordAlgorithm,
  type PasswordConfig,
  passwordRule,
} from '../../base/options/password.options';
import { Hasher } from './hasher';
import { readModern } from './stored-hash';

export interface HashInfo {
  algorithm: PasswordAlgorithm | 'unknown';
  /** The algorithm's own options; empty if it is unknown. */
  options: { cost?: number; memoryCost?: number; timeCost?: number; threads?: number };
  peppered: boolean;
  /** Whether it holds a legacy hash. */
  wrapped: boolean;
}

/** Takes all of the module's `password` options, so that one object can serve both. */
export function passwordConfig(options: unknown): PasswordConfig {
  const problems: string[] = [];
  const config = passwordRule(options, { path: '', problems });
  if (problems.length === 0) return config;
  throw new TypeError(`The password options are not valid:\n${problems.map((line) => `  - ${line}`).join('\n')}`);
}

/** PHP's `password_hash`. The salt is always random, and no policy is applied. */
export async function hashPassword(password: string, options?: HashOptions): Promise<string> {
  return new Hasher(passwordConfig(options)).hash(password);
}

/** PHP's `password_verify`. A missing or unusable hash answers false, in the time of a normal check. */
export async function verifyPassword(
  password: string,
  hash: string | null | undefined,
  options?: HashOptions,
): Promise<boolean> {
  return (await new Hasher(passwordConfig(options)).verify(password, hash, false)).valid;
}

/** PHP's `password_needs_rehash`: whether the hash's algorithm, cost or pepper differs from the options. */
export function needsRehash(hash: string, options?: HashOptions): boolean {
  return new Hasher(passwordConfig(options)).needsRehash(hash);
}

/** PHP's `password_get_info`. */
export function getHashInfo(hash: string): HashInfo {
  const modern = readModern(hash);
  return {
    algorithm: modern?.algorithm.name ?? 'unknown',
    options: modern?.algorithm.options ?? {},
    peppered: modern?.steps.pepper !== undefined,
    wrapped: modern?.steps.wrap !== undefined,
  };
}
