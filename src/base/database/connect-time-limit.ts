import type { DataSource } from 'typeorm';

const CONNECT_MS = 10_000;

interface PgPool {
  Client?: new (options: object) => object;
  options: { connectionTimeoutMillis?: number };
}

/**
 * Unlike mysql2, pg waits for ever on a server that accepts a connection and says nothing, and each such wait keeps
 * a slot of the pool, so the app would not recover. The pool's own option would also limit the host's wait for a slot.
 */
export function limitConnectTime(dataSource: DataSource): void {
  const pool = (dataSource.driver as { master?: PgPool }).master;
  if (dataSource.options.type !== 'postgres' || !pool?.Client || pool.options.connectionTimeoutMillis) return;
  pool.Client = class extends pool.Client {
    constructor(options: object) {
      // Copied by descriptors, since the pool hides the password from a spread.
      const connectionTimeoutMillis = { value: CONNECT_MS, enumerable: true };
      super(Object.defineProperties({}, { ...Object.getOwnPropertyDescriptors(options), connectionTimeoutMillis }));
    }
  };
}
