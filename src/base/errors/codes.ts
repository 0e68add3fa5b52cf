import type { FeatureFields, FeatureNames } from '../vocabulary';

const SHARED_ERRORS = {
  request_invalid: 400,
  email_invalid: 400,
  email_short: 400,
  email_long: 400,
  email_banned: 400,
  password_short: 400,
  password_long: 400,
  password_weak: 400,
  password_breached: 400,
  password_notvalid: 400,
  password_nomatch: 400,
  bearer_disabled: 400,
  not_logged_in: 401,
  account_inactive: 403,
  account_disabled: 403,
  password_incorrect: 403,
  fresh_login_required: 403,
  impersonation_refused: 403,
  user_verify_failed: 403,
  cross_site_request: 403,
  function_disabled: 403,
  registration_refused: 403,
  login_refused: 403,
  deletion_refused: 403,
  user_not_found: 404,
  session_not_found: 404,
  email_taken: 409,
  external_id_taken: 409,
  last_login_method: 409,
  user_blocked: 429,
  too_many_requests: 429,
  system_error: 503,
} as const;

/** Every error code, with the HTTP status that goes with it. A code is also the key of its message. */
export const ERROR_STATUS = { ...SHARED_ERRORS } as typeof SHARED_ERRORS & FeatureFields<'errors'>;

export type AuthErrorCode = keyof typeof ERROR_STATUS;
export type AuthSuccessCode = 'logged_in' | 'logged_out' | FeatureNames<'reply'>;
export type AuthCode = AuthErrorCode | AuthSuccessCode;

const successCodes: AuthSuccessCode[] = ['logged_in', 'logged_out'];
export const SUCCESS_CODES: readonly AuthSuccessCode[] = successCodes;

export interface AddsCodes {
  errors?: Partial<typeof ERROR_STATUS>;
  replies?: readonly AuthSuccessCode[];
}

/** Not by injection, since anybody can make an `AuthError`, and outside any app. */
export function addCodes({ errors, replies = [] }: AddsCodes): void {
  Object.assign(ERROR_STATUS, errors);
  successCodes.push(...replies);
}
