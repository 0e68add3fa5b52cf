import { randomInt } from 'node:crypto';
import { lettersAndDigits, withoutLookAlikes } from '../../base/validation/typed-text';

/** Crockford's base 32, which has no letters that look like digits. */
const ALPHABET = '0123456789abcdefghjkmnpqrstvwxyz';
const LONGEST_TYPED = 100;

/** 120 bits, so that a fast hash is enough to store it. */
export function newRecoveryCode(): string {
  const group = () => Array.from({ length: 6 }, () => ALPHABET.charAt(randomInt(ALPHABET.length))).join('');
  return Array.from({ length: 4 }, group).join('-');
}

/** A code without what typing adds: spaces, punctuation, case, look-alike letters, and other scripts' digits. */
export function cleanCode(typed: unknown): string {
  if (typeof typed !== 'string' || typed.length > LONGEST_TYPED) return '';
  return withoutLookAlikes(lettersAndDigits(typed));
}
