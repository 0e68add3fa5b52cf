import { crc32 } from 'node:zlib';
import { randomToken } from '../../base/crypto/tokens';

export const PREFIX = '[A-Za-z][\\w-]{0,31}';

const KEY = new RegExp(`^${PREFIX}_([\\da-f]{64})([\\da-f]{8})$`);

/** It lets a secret scanner, and our guard, tell a key from noise without a database. It protects nothing. */
const checksumOf = (random: string) => crc32(random).toString(16).padStart(8, '0');

export function newKey(prefix: string): string {
  const random = randomToken(32);
  return `${prefix}_${random}${checksumOf(random)}`;
}

/** Under any prefix, so that keys outlive a change of that option. */
export function isWellFormed(key: string): boolean {
  const [, random, checksum] = KEY.exec(key) ?? [];
  return random !== undefined && checksum === checksumOf(random);
}

/** Enough for an owner to tell which key a script has: the prefix and half of the checksum. */
export const hintOf = (key: string): string => `${key.slice(0, key.lastIndexOf('_'))}_…${key.slice(-4)}`;
