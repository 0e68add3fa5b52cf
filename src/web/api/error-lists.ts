import type { AuthErrorCode } from '../../base/errors/codes';

export const NEW_EMAIL_ERRORS: AuthErrorCode[] = ['email_invalid', 'email_short', 'email_long', 'email_banned'];

export const NEW_PASSWORD_ERRORS: AuthErrorCode[] = [
  'password_short',
  'password_long',
  'password_weak',
  'password_breached',
  'password_notvalid',
  'password_nomatch',
];
