import type { Feature } from '../../web/feature';
import { CONFIRM_MAIL, EmailChangeFlow } from './email-change.flow';
import { ERRORS, REPLIES } from './email-change.names';
import { EmailChangePages } from './email-change.pages';
import { EmailRow } from './email.row';
import { NewAddress } from './new-address';

/** Its REST routes are served by `AccountController`, which extends `EmailChangeRoutes`. */
export const emailChange: Feature = {
  errors: ERRORS,
  replies: REPLIES,
  wrongGuesses: ['emailkey_incorrect', 'emailkey_expired'],
  // The old address can no longer reset the password, so the mail to it has advice of its own.
  mails: [CONFIRM_MAIL, { kind: 'email-changed', closing: false }],
  providers: [NewAddress, EmailChangeFlow],
  pageControllers: [EmailChangePages],
  accountRows: EmailRow,
};
