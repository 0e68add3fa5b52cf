import type { ForeignHash } from '../stored-hash';
import { readBetterAuth } from './better-auth';
import { readCrypt } from './crypt';
import { readDevise } from './devise';
import { readDjango } from './django';
import { readFirebase } from './firebase';
import type { OldHash, Reader, SourceSecrets } from './old-hash';
import { readWordPress } from './wordpress';

const READERS: readonly Reader[] = [readCrypt, readWordPress, readDjango, readBetterAuth, readDevise, readFirebase];

export function readOldFormat(stored: ForeignHash, secrets: SourceSecrets = {}): OldHash | undefined {
  for (const read of READERS) {
    const hash = read(stored, secrets);
    if (hash) return hash;
  }
  return undefined;
}
