import { createHmac, hash as digestOf } from 'node:crypto';
import { sameText } from '../../../base/crypto/tokens';
import { Argon2 } from '../argon2.algorithm';
import { Bcrypt } from '../bcrypt.algorithm';
import { readPhpass } from './crypt';
import { type OldHash, type Reader, around } from './old-hash';

/** Stored before a hash of WordPress's that does not look like one. */
const TAG = '$gatehouse-wordpress$';

function readPlain(text: string): OldHash | undefined {
  const inner = Bcrypt.read(text) ?? Argon2.read(text);
  if (inner) return { ...around(`wordpress-${inner.algorithm.name}`, inner), cuts: inner.algorithm.name === 'bcrypt' };
  if (!/^[\da-f]{32}$/.test(text)) return undefined;
  return {
    format: 'wordpress-md5',
    tooCostly: false,
    matches: (input) => Promise.resolve(sameText(digestOf('md5', input), text)),
  };
}

function readOwn(text: string): OldHash | undefined {
  const inner = text.startsWith('$wp$') && Bcrypt.read(text.slice('$wp'.length));
  if (!inner) return readPhpass(text);
  return around('wordpress', inner, (input) =>
    Buffer.from(createHmac('sha384', 'wp-sha384').update(input).digest('base64')),
  );
}

export const fromWordPress = (hash: string): string => (readPlain(hash) ? TAG + hash : hash);

/** What PHP's `trim` leaves. */
export function trimmed(input: Buffer): Buffer {
  const isKept = (byte: number) => !' \t\n\r\v'.includes(String.fromCharCode(byte));
  return input.subarray(Math.max(0, input.findIndex(isKept)), input.findLastIndex(isKept) + 1);
}

/** Its login form trims a password, and leaves a backslash before each quote. Its other ways to set one may do neither. */
export const readWordPress: Reader = ({ hash: text }) => {
  const hash = text.startsWith(TAG) ? readPlain(text.slice(TAG.length)) : readOwn(text);
  if (!hash) return undefined;
  return {
    ...hash,
    trims: true,
    async matches(input) {
      const plain = trimmed(input).toString();
      // It stores a hash of no password for some accounts, and lets nobody log in with one.
      if (!plain) return false;
      for (const form of new Set([plain.replace(/['"\\]/g, '\\$&'), plain, input.toString()]))
        if (await hash.matches(Buffer.from(form))) return true;
      return false;
    },
  };
};
