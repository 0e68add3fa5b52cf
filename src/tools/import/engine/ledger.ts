/**
 * The imports table has one entry for each row ever brought over, written in the same transaction. It is how a
 * later run tells a row that is new from one that has been ended. Entries outlive their users, so they hold no
 * address in the clear. Beside them are each user's marks, for the sync.
 */
export const entryOf = {
  user: (id: number): string => `user:${id}`,
  /** A user of another system, by a hash of their id there, or of their address if they have none. */
  person: (site: string, hash: string): string => `from:${site}:${hash.slice(0, 32)}`,
  /** A sync has given the user a new address. */
  moved: (id: number): string => `moved:${id}`,
  /** Not by id, which some engines give out again once a row is gone. */
  row: (part: 'sessions' | 'keys' | 'attempts', hash: string): string => `${part}:${hash.slice(0, 32)}`,
};
