import { readOldFormat } from './formats';
import { LegacySchemes } from './legacy-schemes';
import { readForeign, readModern } from './stored-hash';

export interface HashDescription {
  /** A short name for people. A damaged hash has the name of the format that it starts like. */
  format: string;
  /** Whether any password can match it without `password.legacy`, once any secret of its source's is given. */
  verifiable: boolean;
  /** bcrypt's cost. */
  cost?: number;
}

const NAMES: readonly (readonly [string, RegExp])[] = [
  ['bcrypt', /^\$2[aby]\$/],
  ['bcrypt-2x', /^\$2x\$/],
  ['argon2id', /^\$argon2id\$/],
  ['argon2i', /^\$argon2i\$/],
  ['argon2d', /^\$argon2d\$/],
  ['md5-crypt', /^\$1\$/],
  ['sha256-crypt', /^\$5\$/],
  ['sha512-crypt', /^\$6\$/],
  ['phpass', /^\$[PH]\$/],
  ['yescrypt', /^\$y\$/],
  ['hex digest', /^(?:[\da-f]{32}|[\da-f]{40}|[\da-f]{64}|[\da-f]{128})$/i],
  // The last character holds only four bits, which tells most 13-letter words from a hash.
  ['des-crypt', /^(?:[./A-Za-z\d]{12}|_[./A-Za-z\d]{18})[.26AEIMQUYcgkosw]$/],
];

const NO_LEGACY = new LegacySchemes([]);

/** Says what a stored hash is, from its text alone. It never hashes, so an import can ask about every row. */
export function describeHash(stored: string): HashDescription {
  const foreign = readForeign(stored) ?? { hash: stored };
  const modern = readModern(foreign.hash);
  if (!modern) {
    const old = readOldFormat(foreign);
    const format = old?.format ?? NAMES.find(([, pattern]) => pattern.test(foreign.hash))?.[0] ?? 'unknown';
    return { format, verifiable: old?.tooCostly === false };
  }
  const { algorithm, tooCostly, steps } = modern;
  return {
    format: algorithm.name,
    verifiable: !tooCostly && (!steps.wrap || NO_LEGACY.canRedo(steps.wrap.scheme)),
    ...('cost' in algorithm.options && { cost: algorithm.options.cost }),
  };
}
