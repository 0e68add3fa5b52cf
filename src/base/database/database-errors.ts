import { AuthError, unavailable } from '../errors/auth.error';

interface DriverError extends Error {
  code?: unknown;
  query?: unknown;
}

const codeOf = (error: unknown) => (error instanceof Error ? String((error as DriverError).code) : '');

export const isDuplicate = (error: unknown): boolean =>
  ['23505', 'ER_DUP_ENTRY', 'SQLITE_CONSTRAINT_UNIQUE'].includes(codeOf(error));

export const isDeadlock = (error: unknown): boolean => ['40P01', '40001', 'ER_LOCK_DEADLOCK'].includes(codeOf(error));

export const isLockRefusal = (error: unknown): boolean =>
  isDeadlock(error) || ['55P03', 'ER_LOCK_WAIT_TIMEOUT'].includes(codeOf(error));

/** Drivers put values in their errors, hashes among them. Only the error's code and the SQL text are safe to keep. */
export function describeDatabaseError(error: unknown): string {
  if (!(error instanceof Error)) return 'unknown error';
  const { code, query, name, message } = error as DriverError;
  const kind = typeof code === 'string' ? code : name;
  return typeof query === 'string' ? `${kind} in: ${query.slice(0, 200)}` : `${kind}: ${message}`;
}

export const toAuthError = (error: unknown): AuthError =>
  error instanceof AuthError ? error : unavailable(`The database failed with ${describeDatabaseError(error)}`);
