import type { Database } from '../../base/database/database';
import type { UserStore } from '../users/user.store';
import type { Hasher } from './hasher';
import { readModern } from './stored-hash';

const BATCH = 500;

export interface WrapReport {
  wrapped: number;
  /** Hashes that are still not bcrypt or Argon2, because no scheme in `password.legacy` can wrap them. */
  skipped: number;
  /** False if the run was stopped early. Another call takes up the rest. */
  finished: boolean;
}

async function* storedHashes(database: Database): AsyncGenerator<{ id: number; password_hash: string }> {
  const sql =
    `SELECT id, password_hash FROM ${database.tables.users.sql} ` +
    `WHERE id > ? AND password_hash IS NOT NULL ORDER BY id LIMIT ${BATCH}`;
  for (let after: number | undefined = -1; after !== undefined;) {
    const parameters: number[] = [after];
    const rows = await database.read((db) => db.rows<{ id: number; password_hash: string }>(sql, parameters));
    yield* rows;
    after = rows[BATCH - 1]?.id;
  }
}

/** Keeps no record of its progress: a wrapped hash is no longer a legacy hash, so the next run passes over it. */
export async function wrapAll(
  database: Database,
  users: UserStore,
  hasher: Hasher,
  stopped: () => boolean,
): Promise<WrapReport> {
  const counts = { wrapped: 0, skipped: 0 };
  for await (const { id, password_hash: oldHash } of storedHashes(database)) {
    if (stopped()) return { ...counts, finished: false };
    if (readModern(oldHash)) continue;
    // One at a time, so logins keep the other threads. That is also why it may wait in a queue that is full.
    const newHash = await hasher.wrap(oldHash, Infinity);
    if (stopped()) return { ...counts, finished: false };
    if (!newHash) counts.skipped++;
    else if (await database.write((db) => users.rehash(db, id, oldHash, newHash))) counts.wrapped++;
  }
  return { ...counts, finished: true };
}
