import { HttpException } from '@nestjs/common';
import { ENGLISH, type MessageParams, bundledCatalog, fill } from './catalog';
import { type AuthErrorCode, ERROR_STATUS } from './codes';

export interface FieldError {
  field: string;
  code: string;
  message: string;
}

export interface AuthErrorBody {
  statusCode: number;
  code: AuthErrorCode;
  message: string;
  errors?: FieldError[];
}

export interface FieldProblem {
  field: string;
  code: string;
  params?: MessageParams;
  /** Text to show when `code` has no message. */
  message?: string;
}

export interface AuthErrorDetails {
  /** Values for the placeholders in the message. */
  params?: MessageParams;
  fields?: readonly FieldProblem[];
  /** Seconds until it is worth trying again. */
  retryAfter?: number;
  /** For the operator's log. It is never sent, and must hold no secret. */
  cause?: Error;
  /** Text, or the code of one of the host's messages, to show in place of the standard message. */
  message?: string;
}

/** Answers a code's message with its placeholders filled, or `undefined` if there is none. */
export type Translate = (code: string, params?: MessageParams) => string | undefined;

const inEnglish: Translate = (code, params) => {
  const template = bundledCatalog(ENGLISH).get(code);
  return template && fill(template, params);
};

function bodyOf(code: AuthErrorCode, { params, fields, message }: AuthErrorDetails, translate: Translate) {
  const body: AuthErrorBody = {
    statusCode: ERROR_STATUS[code],
    code,
    message: translate(message ?? code, params) ?? message ?? code,
  };
  if (fields?.length) {
    body.errors = fields.map(({ field, code, params, message }) => ({
      field,
      code,
      message: translate(message ?? code, params) ?? message ?? code,
    }));
  }
  return body;
}

/** What every service throws. It is an HttpException, so one that leaves a host's controller is answered properly. */
export class AuthError extends HttpException {
  readonly errors: readonly FieldError[];
  readonly retryAfter?: number;

  constructor(code: AuthErrorCode, details?: AuthErrorDetails);
  /** @internal */
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- only the first is public
  constructor(code: AuthErrorCode, details: AuthErrorDetails, translate: Translate);
  constructor(
    readonly code: AuthErrorCode,
    private readonly details: AuthErrorDetails = {},
    translate: Translate = inEnglish,
  ) {
    const body = bodyOf(code, details, translate);
    super(body, body.statusCode, { cause: details.cause });
    this.errors = body.errors ?? [];
    this.retryAfter = details.retryAfter;
  }

  override getResponse(): AuthErrorBody {
    return super.getResponse() as AuthErrorBody;
  }

  /** @internal */
  describe(translate: Translate): AuthErrorBody {
    return bodyOf(this.code, this.details, translate);
  }

  /** @internal */
  translated(translate: Translate): AuthError {
    return new AuthError(this.code, this.details, translate);
  }
}

/** An error about one field, listed under `errors` too so that a form can show it beside that field. */
export function fieldError(field: string, code: AuthErrorCode, params?: MessageParams): AuthError {
  return new AuthError(code, { params, fields: [{ field, code, params }] });
}

export function invalidField(field: string, code = 'field_invalid', params?: MessageParams): AuthError {
  return new AuthError('request_invalid', { fields: [{ field, code, params }] });
}

/** Something we depend on is away or busy. `reason` is for the log. */
export function unavailable(reason: string, retryAfter = 1): AuthError {
  return new AuthError('system_error', { retryAfter, cause: new Error(reason) });
}

/** The options of a feature that a service call needs. */
export function requireOn<Options>(options: Options | false): Options {
  if (options === false) throw new AuthError('function_disabled');
  return options;
}

export const hasCode = (error: unknown, ...codes: AuthErrorCode[]): boolean =>
  error instanceof AuthError && codes.includes(error.code);

/** One line about a failure, for the log. */
export function reasonOf(error: unknown): string {
  const source = error instanceof AuthError && error.cause instanceof Error ? error.cause : error;
  // Anything can be thrown, and an object with no prototype cannot be made into text.
  const reason = typeof source === 'string' ? source : (source as { message?: unknown } | null | undefined)?.message;
  return typeof reason === 'string' ? reason.replace(/\p{Cc}+/gu, ' ') : 'something that is not an Error was thrown';
}
