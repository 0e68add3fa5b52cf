import type { StoredKey } from './signing-key.store';

/** For clocks that differ, and for a token that was being signed as its key's turn ended. */
const GRACE_MS = 60_000;

// Both take the keys newest first.

export const signerAt = (keys: readonly StoredKey[], now: number): StoredKey | undefined =>
  keys.find(({ signsFrom }) => signsFrom <= now);

/** Those whose turn is over, and whose last token has expired. */
export const retiredAt = (keys: readonly StoredKey[], now: number): StoredKey[] =>
  keys.filter(({ longestLifetime }, index) =>
    keys.slice(0, index).some(({ signsFrom }) => signsFrom + longestLifetime + GRACE_MS <= now),
  );
