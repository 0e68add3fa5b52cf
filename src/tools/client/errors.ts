import type { AuthClientErrorCode, FieldErrorCode } from './error-codes.js';

export interface FieldError {
  /** Such as `password` or `profile.city`. */
  field: string;
  code: FieldErrorCode;
  message: string;
}

interface Details {
  status?: number;
  errors?: FieldError[];
  retryAfter?: number;
  cause?: unknown;
}

/** What a method rejects with. The server's messages are in the request's language, and the client's own in English. */
export class AuthClientError extends Error {
  override readonly name = 'AuthClientError';
  /** 0 if the error is not from a reply. */
  readonly status: number;
  readonly errors: FieldError[];
  /** In seconds. From another origin, CORS must expose `Retry-After`. */
  readonly retryAfter: number | undefined;
  declare readonly cause?: unknown;

  constructor(
    readonly code: AuthClientErrorCode,
    message: string,
    { status = 0, errors = [], retryAfter, cause }: Details = {},
  ) {
    super(message);
    this.status = status;
    this.errors = errors;
    this.retryAfter = retryAfter;
    if (cause !== undefined) Object.defineProperty(this, 'cause', { value: cause });
  }
}
