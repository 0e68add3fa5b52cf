import { type Reader, sameBytes } from './old-hash';
import { scryptKey } from './scrypt';

const FORMAT = /^([\da-f]{32}):([\da-f]{128})$/;
const COST = { N: 16384, r: 16, p: 1 };

/** Its salt is the hex text itself, and not the bytes that this spells. */
export const readBetterAuth: Reader = ({ hash }) => {
  const [, salt, key = ''] = FORMAT.exec(hash) ?? [];
  if (!salt) return undefined;
  return {
    format: 'better-auth',
    tooCostly: false,
    matches: async (input) =>
      sameBytes(await scryptKey(input.toString().normalize('NFKC'), salt, 64, COST), Buffer.from(key, 'hex')),
  };
};
