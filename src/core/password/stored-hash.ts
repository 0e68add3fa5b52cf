import type { StandardHash } from './algorithm';
import { Argon2 } from './argon2.algorithm';
import { Bcrypt } from './bcrypt.algorithm';

// These formats live in users' databases. Add to them, but never change what an existing one means.
const TAGGED = /^\$gatehouse\$([^$]+)(\$.+)$/;
const STEPS = /^(?:(trim),)?(?:wrap=([a-z\d()+-]+)(?::([\w-]+))?,|(cut72),)?(?:(prehash),|pepper=([\da-f]{8}),)?$/;
const SALTED = /^\$gatehouse-salt\$([\w-]+)\$(.+)$/s;

export const LONGEST_STORED_HASH = 1024;

/** What is done to a password before the algorithm sees it, in this order. */
export interface Steps {
  /** Drop the white space around it, as the system did that it was first set in. */
  trim?: boolean;
  /** Replace it with its hash under an old scheme. */
  wrap?: { scheme: string; salt?: string };
  /** Keep only the bytes that bcrypt read when the hash was first made elsewhere. */
  cut72?: boolean;
  /** Shorten it, so that every byte counts. */
  prehash?: boolean;
  /** Mix in the pepper that has this id. It shortens too. */
  pepper?: string;
}

export interface ModernHash extends StandardHash {
  readonly steps: Steps;
}

export interface ForeignHash {
  readonly hash: string;
  readonly salt?: string;
}

const encode = (salt: string) => Buffer.from(salt).toString('base64url');
const decode = (salt: string | undefined) => salt && Buffer.from(salt, 'base64url').toString();

const isOurs = (stored: string) => stored.startsWith('$gatehouse');

export const isStorable = (stored: unknown): stored is string =>
  typeof stored === 'string' && stored.length > 0 && stored.length <= LONGEST_STORED_HASH;

function readSteps(tags: string): Steps | undefined {
  const match = STEPS.exec(`${tags},`);
  if (!match) return undefined;
  const [, trim, scheme, salt, cut72, prehash, pepper] = match;
  const wrap = scheme ? { scheme, salt: decode(salt) } : undefined;
  return { trim: !!trim, wrap, cut72: !!cut72, prehash: !!prehash, pepper };
}

/** Reads a bcrypt or Argon2 hash, with or without our tags. */
export function readModern(stored: unknown): ModernHash | undefined {
  if (!isStorable(stored)) return undefined;
  const [, tags, text = stored] = TAGGED.exec(stored) ?? [];
  const steps = tags ? readSteps(tags) : {};
  const standard = Bcrypt.read(text) ?? Argon2.read(text);
  return steps && standard && { ...standard, steps };
}

/** With no steps the hash stays as it is, so that other software can verify it. */
export function writeModern({ trim, wrap, cut72, prehash, pepper }: Steps, standardHash: string): string {
  const tags = [
    trim && 'trim',
    wrap && `wrap=${wrap.scheme}${wrap.salt ? `:${encode(wrap.salt)}` : ''}`,
    cut72 && 'cut72',
    prehash && 'prehash',
    pepper && `pepper=${pepper}`,
  ].filter(Boolean);
  return tags.length > 0 ? `$gatehouse$${tags.join(',')}${standardHash}` : standardHash;
}

/** Reads what only a legacy scheme could check. Damaged hashes of our own are never offered to one. */
export function readForeign(stored: unknown): ForeignHash | undefined {
  if (!isStorable(stored)) return undefined;
  const [, salt, hash] = SALTED.exec(stored) ?? [];
  if (hash) return { hash, salt: decode(salt) };
  return isOurs(stored) || readModern(stored) ? undefined : { hash: stored };
}

export function writeForeign({ hash, salt }: ForeignHash): string {
  return salt && isStorable(hash) && !isOurs(hash) ? `$gatehouse-salt$${encode(salt)}$${hash}` : hash;
}
