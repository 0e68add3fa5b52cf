import type { CheckableHash } from './algorithm';
import { readCrypt } from './crypt.format';

/** A reader for each format that we check, and replace at login, but never write. */
const READERS: readonly ((text: string) => CheckableHash | undefined)[] = [readCrypt];

export function readOldFormat(text: string): CheckableHash | undefined {
  for (const read of READERS) {
    const hash = read(text);
    if (hash) return hash;
  }
  return undefined;
}
