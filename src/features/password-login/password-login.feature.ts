import type { Feature } from '../../web/feature';
import { ChangeFlow } from './change.flow';
import { LoginController } from './login.controller';
import { LoginPages } from './login.pages';
import { PasswordFactor } from './password-factor';
import { ERRORS, REPLIES } from './password-login.names';
import { PasswordActions } from './password.actions';
import { PasswordController } from './password.controller';
import { PasswordFlows } from './password.flows';
import { PasswordPages } from './password.pages';
import { PasswordRow } from './password.row';
import { RESET_MAIL, ResetFlow } from './reset.flow';

export const passwordLogin: Feature = {
  errors: ERRORS,
  replies: REPLIES,
  wrongGuesses: ['email_password_incorrect', 'resetkey_incorrect', 'resetkey_expired'],
  mails: [RESET_MAIL],
  providers: [PasswordFactor, ResetFlow, ChangeFlow, PasswordFlows, PasswordActions],
  controllers: [LoginController, PasswordController],
  pageControllers: [LoginPages, PasswordPages],
  accountRows: PasswordRow,
  loginLinks: () => ['forgot-password'],
};
