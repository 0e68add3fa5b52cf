import type { DurationOption } from './duration';
import { type OrText, isBlank } from './environment-text';
import {
  type Rule,
  callback,
  duration,
  group,
  integer,
  isRecord,
  list,
  neverBlank,
  offByDefault,
  oneOf,
  optional,
  refine,
  rule,
  secret,
  text,
  textRule,
  webUrl,
  withDefault,
} from './rules';

/** In code points, once accents are composed. */
export const LONGEST_NEW_PASSWORD = 256;

/** One ceiling for options and for stored hashes, so whatever was written under any options can still be read. */
export const MOST = { cost: 16, memoryCost: 2 ** 20, timeCost: 100, threads: 64, memoryTimesPasses: 2 ** 22 } as const;

const ALGORITHMS = ['bcrypt', 'argon2id', 'argon2i'] as const;
export type PasswordAlgorithm = (typeof ALGORITHMS)[number];

export const LEGACY_DIGESTS = [
  'md5(salt+password)',
  'md5(password+salt)',
  'sha1(salt+password)',
  'sha1(password+salt)',
  'sha256(salt+password)',
  'sha256(password+salt)',
  'sha512(salt+password)',
  'sha512(password+salt)',
] as const;

/** A digest in hex. For hashes without a salt, either order will do. */
export type LegacyDigest = (typeof LEGACY_DIGESTS)[number];

/** Checks a password against an old hash. Anything but `true` refuses it. Such hashes cannot be wrapped. */
export type LegacyVerifier = (password: string, hash: string, salt: string | undefined) => boolean | Promise<boolean>;

/** An old scheme that can make its hash again from the password and salt alone, which lets it be wrapped. */
export interface LegacyRecipe {
  /** Stored in wrapped hashes, so it must never change. */
  name: string;
  /** What this scheme's hashes look like. */
  pattern: RegExp;
  hash: (password: string, salt: string | undefined) => string | Promise<string>;
}

export type LegacyScheme = LegacyDigest | LegacyRecipe | LegacyVerifier;

export interface HashOptions {
  /** Default `'bcrypt'`. Unless this or `cost` is set, a login keeps Argon2 and any higher cost. */
  algorithm?: OrText<PasswordAlgorithm>;
  /** bcrypt's cost, from 4 to 16. Default 10. */
  cost?: OrText<number>;
  /** Argon2's memory in KiB. Default 65536, as in PHP. */
  memoryCost?: OrText<number>;
  /** Argon2's passes. Default 4, as in PHP. */
  timeCost?: OrText<number>;
  /** Argon2's lanes. Default 1. */
  threads?: OrText<number>;
  /** A secret of 32 or more characters that is mixed into every new hash. Keep it outside the database. */
  pepper?: string;
  /** Former values of `pepper`, still used to check the hashes made with them. */
  previousPeppers?: readonly string[];
  /** How to check hashes that are neither bcrypt nor Argon2. A hash belongs to the first scheme that fits it. */
  legacy?: LegacyScheme | readonly LegacyScheme[];
  /**
   * What the old site did to a password before `password_hash`, such as an HMAC. It applies to every imported hash
   * that `password_verify` would check, except those that start with `$2b$`.
   */
  legacyPrehash?: (password: string) => string | Uint8Array | Promise<string | Uint8Array>;
  /** Devise's `config.pepper`. With it, every `$2a$` hash is read as Devise's. */
  devisePepper?: string;
  /** The password hash parameters of a Firebase project, as its console shows them. */
  firebase?: { signerKey: string; saltSeparator: string; rounds: OrText<number>; memCost: OrText<number> };
  /** How many hashes may wait for a thread before more are refused. Default 128. */
  queueLimit?: OrText<number>;
}

export interface BreachCheckOptions {
  /** Five hex digits are added to this path. Default `https://api.pwnedpasswords.com/range/`. */
  url?: string;
  /** Default 3 seconds. */
  timeout?: DurationOption;
  /** With no usable answer, `'refuse'` (the default) replies 503, and `'allow'` skips the check. */
  whenDown?: OrText<'refuse' | 'allow'>;
}

export interface PasswordOptions extends HashOptions {
  /** Default 8. */
  minLength?: OrText<number>;
  /** The least zxcvbn score, from 0 to 4. Default 3. */
  minScore?: OrText<number>;
  /** Words that count as known to an attacker when a password is scored. */
  bannedWords?: readonly string[];
  /** A password that takes longer than this to score is refused. Default 5 seconds. */
  scoreTimeout?: DurationOption;
  /** Refuse passwords that Pwned Passwords lists. Default false. */
  breachCheck?: OrText<boolean> | BreachCheckOptions;
  /** A last check of a new password. Anything but `true` refuses it; text is the message to show, or its code. */
  validator?: (password: string, user: { email?: string }) => boolean | string | Promise<boolean | string>;
}

const legacyRecipe = group({
  name: textRule('up to 32 lower-case letters, digits and hyphens', (name) => /^[a-z\d-]{1,32}$/.exec(name)?.[0]),
  pattern: rule('a regular expression', (value) => (value instanceof RegExp ? value : undefined)),
  hash: callback<LegacyRecipe['hash']>(),
});

const legacyScheme: Rule<LegacyScheme> = (value, place) => {
  if (typeof value === 'function') return value as LegacyVerifier;
  return isRecord(value) ? legacyRecipe(value, place) : oneOf(LEGACY_DIGESTS)(value, place);
};

function unreachableScheme(schemes: readonly LegacyScheme[]): string | false {
  if (schemes.slice(0, -1).some((scheme) => typeof scheme === 'function')) {
    return 'a function takes every hash, so it must come last';
  }
  const kinds = schemes.map((scheme) => (typeof scheme === 'string' ? scheme.split('(')[0] : scheme.name));
  return new Set(kinds).size < kinds.length && 'two schemes have the same digest or name, so one would never be used';
}

const legacy: Rule<readonly LegacyScheme[]> = (value, place) =>
  value == null || Array.isArray(value)
    ? refine(list(legacyScheme), unreachableScheme)(value, place)
    : [legacyScheme(value, place)];

/** It is kept exactly as given. */
const devisePepper = neverBlank(
  rule('text that is not blank', (value) => (typeof value === 'string' && value.trim() ? value : undefined)),
);

const base64 = (least: number) =>
  textRule('base64, as the Firebase console shows it', (value) =>
    value.length >= least && /^[\w+/-]+={0,2}$/.test(value) ? value : undefined,
  );

const firebase = group({
  signerKey: base64(24),
  saltSeparator: base64(2),
  rounds: integer(1, 8),
  memCost: integer(1, 14),
});

const timeout = refine(
  duration,
  ({ milliseconds }) => milliseconds > 60_000 && 'must be a minute at most, since a request waits',
);

const breachCheck = offByDefault(
  group({
    url: withDefault(webUrl, 'https://api.pwnedpasswords.com/range/'),
    timeout: withDefault(timeout, '3 seconds'),
    whenDown: withDefault(oneOf(['refuse', 'allow']), 'refuse'),
  }),
);

const passwordSettings = refine(
  group({
    minLength: withDefault(integer(1, LONGEST_NEW_PASSWORD), 8),
    minScore: withDefault(integer(0, 4), 3),
    bannedWords: list(text),
    scoreTimeout: withDefault(timeout, '5 seconds'),
    breachCheck,
    validator: optional(callback<NonNullable<PasswordOptions['validator']>>()),
    algorithm: withDefault(oneOf(ALGORITHMS), 'bcrypt'),
    cost: withDefault(integer(4, MOST.cost), 10),
    memoryCost: withDefault(integer(8, MOST.memoryCost), 65536),
    timeCost: withDefault(integer(1, MOST.timeCost), 4),
    threads: withDefault(integer(1, MOST.threads), 1),
    pepper: optional(secret),
    previousPeppers: list(secret),
    legacy,
    legacyPrehash: optional(callback<NonNullable<HashOptions['legacyPrehash']>>()),
    devisePepper: optional(devisePepper),
    firebase: optional(firebase),
    queueLimit: withDefault(integer(0), 128),
  }),
  ({ memoryCost, timeCost, threads }) => {
    if (memoryCost < 8 * threads) return 'memoryCost must be at least 8 for each of threads';
    return (
      memoryCost * timeCost > MOST.memoryTimesPasses &&
      `memoryCost times timeCost must be at most ${MOST.memoryTimesPasses}`
    );
  },
);

export type PasswordConfig = ReturnType<typeof passwordSettings> & {
  /** Whether the algorithm or the cost was given, and is not just our default. */
  readonly chosenByHost: boolean;
};

export const passwordRule: Rule<PasswordConfig> = Object.assign(
  (...[value, place]: Parameters<typeof passwordSettings>) => ({
    ...passwordSettings(value, place),
    chosenByHost: isRecord(value) && [value.algorithm, value.cost].some((given) => given != null && !isBlank(given)),
  }),
  { fields: passwordSettings.fields },
);
