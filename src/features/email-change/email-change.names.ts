import type { OfUser } from '../../core/events/auth-event';

export const ERRORS = { newemail_match: 400, emailkey_incorrect: 400, emailkey_expired: 400 } as const;

export const REPLIES = ['email_change_requested', 'email_changed'] as const;

export interface EmailChangeNames {
  errors: typeof ERRORS;
  reply: (typeof REPLIES)[number];
  events: {
    'email.change-requested': OfUser & { newEmail: string };
    'email.changed': OfUser & { previousEmail: string };
  };
  route: 'change-email' | 'confirm-email';
  page: 'change-email' | 'confirm-email';
  mail: 'confirm-email' | 'email-changed';
  mailedKey: 'email-change';
}

declare module '../../base/vocabulary' {
  interface Vocabulary {
    emailChange: EmailChangeNames;
  }
}
