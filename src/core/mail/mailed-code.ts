import { randomInt } from 'node:crypto';
import { lettersAndDigits } from '../../base/validation/typed-text';

const LONGEST_TYPED = 100;

export const newCode = (): string => String(randomInt(10 ** 8)).padStart(8, '0');

/** Empty for what cannot be a code. */
export const codeAsTyped = (typed: unknown): string =>
  typeof typed === 'string' && typed.length <= LONGEST_TYPED ? lettersAndDigits(typed) : '';
