import type { DataSource } from 'typeorm';
import { setDefaultConnectTimeout } from '../internals/pg';
import { pgPoolOf } from '../internals/typeorm/data-source';

const CONNECT_MS = 10_000;

/**
 * Unlike mysql2, pg waits for ever on a server that accepts a connection and says nothing, and each such wait keeps
 * a slot of the pool, so the app would not recover. The pool's own option would also limit the host's wait for a slot.
 */
export function limitConnectTime(dataSource: DataSource): void {
  const pool = pgPoolOf(dataSource);
  if (pool) setDefaultConnectTimeout(pool, CONNECT_MS);
}
