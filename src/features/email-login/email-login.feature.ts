import { GatehouseGuestMail1797724800001 } from '../../core/mail/1797724800001-guest-mail';
import { HAS_PASSWORD } from '../../core/users/user-rows';
import type { Feature } from '../../web/feature';
import { loginButton } from '../../web/pages/views/parts';
import { GatehouseLoginCodes1797724800003 } from './1797724800003-login-codes';
import { CodeFactor } from './code-factor';
import { CODE_MAIL, CodeMail } from './code-mail';
import { CodeRequests } from './code-requests';
import { CodeTurns } from './code-turns';
import { CodeStore } from './code.store';
import { EmailLoginController } from './email-login.controller';
import { ERRORS, OPTIONS, REPLIES } from './email-login.names';
import { EmailLoginPages } from './email-login.pages';
import { EmailLoginService } from './email-login.service';
import { Newcomers } from './newcomers';

export const emailLogin: Feature = {
  options: OPTIONS,
  isOn: (config) => config.emailLogin !== false,
  errors: ERRORS,
  replies: REPLIES,
  wrongGuesses: ['email_code_incorrect'],
  mails: [CODE_MAIL],
  tables: ['loginCodes'],
  migrations: [GatehouseGuestMail1797724800001, GatehouseLoginCodes1797724800003],
  expiring: ['loginCodes'],
  providers: [CodeStore, CodeTurns, CodeMail, CodeRequests, Newcomers, CodeFactor, EmailLoginService],
  controllers: [EmailLoginController],
  pageControllers: [EmailLoginPages],
  loginButtons: (visit) => loginButton(visit, 'email-login/request', 'page_email_login'),
  userExtras: [HAS_PASSWORD],
  // Every account has a mailbox.
  wayIn: { methods: () => ['email'], route: 'email-login', of: () => Promise.resolve(['email']) },
};
