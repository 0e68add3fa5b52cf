import type { OfUser } from '../../core/events/auth-event';

export const ERRORS = {
  newpassword_match: 400,
  resetkey_incorrect: 400,
  resetkey_expired: 400,
  email_password_incorrect: 401,
} as const;

export const REPLIES = [
  'reset_requested',
  'reset_requested_emailmessage_suppressed',
  'password_reset',
  'password_changed',
] as const;

export interface PasswordLoginNames {
  errors: typeof ERRORS;
  reply: (typeof REPLIES)[number];
  events: {
    'password.reset-requested': OfUser;
    'password.reset': OfUser;
    'password.changed': OfUser & { forced: boolean };
  };
  route: 'login' | 'status' | 'request-reset' | 'reset-password' | 'change-password';
  page: 'forgot-password' | 'reset-password' | 'change-password';
  mail: 'reset';
  mailedKey: 'reset';
}

declare module '../../base/vocabulary' {
  interface Vocabulary {
    passwordLogin: PasswordLoginNames;
  }
}
