interface Pool {
  Client?: new (options: object) => object;
  options: { connectionTimeoutMillis?: number };
}

/** `end` waits for the server's answer when no query is running, and `release(true)` is TypeORM's to call. */
export function destroyPgSocket(client: unknown): void {
  (client as { connection?: { stream?: { destroy(): void } } } | undefined)?.connection?.stream?.destroy();
}

/** Unless the pool has a limit. Its `Client` option is read only as it is made, which is the host's doing. */
export function setDefaultConnectTimeout(pgPool: object, milliseconds: number): void {
  const pool = pgPool as Pool;
  if (!pool.Client || pool.options.connectionTimeoutMillis) return;
  pool.Client = class extends pool.Client {
    constructor(options: object) {
      // Copied by descriptors, since the pool hides the password from a spread.
      const connectionTimeoutMillis = { value: milliseconds, enumerable: true };
      super(Object.defineProperties({}, { ...Object.getOwnPropertyDescriptors(options), connectionTimeoutMillis }));
    }
  };
}
