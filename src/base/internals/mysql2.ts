/** The connection's own `destroy` only half closes, and leaves a running query waiting for the server. */
export function destroyMysqlSocket(connection: unknown, error: Error): void {
  (connection as { stream?: { destroy(error: Error): void } } | undefined)?.stream?.destroy(error);
}
