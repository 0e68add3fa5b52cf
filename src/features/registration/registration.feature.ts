import type { Feature } from '../../web/feature';
import { passwordLogin } from '../password-login/password-login.feature';
import { Applicants } from './applicants';
import { RegistrationActions } from './registration.actions';
import { RegistrationController } from './registration.controller';
import { RegistrationFlow } from './registration.flow';
import { ACTIVATION_MAIL, CHOOSE_PASSWORD_MAIL } from './registration.mails';
import { ERRORS, OPTIONS, REPLIES } from './registration.names';
import { RegistrationPages } from './registration.pages';
import { SignUps } from './sign-ups';

export const registration: Feature = {
  needs: [passwordLogin],
  options: OPTIONS,
  errors: ERRORS,
  replies: REPLIES,
  wrongGuesses: ['activationkey_incorrect', 'activationkey_expired'],
  mails: [ACTIVATION_MAIL, CHOOSE_PASSWORD_MAIL],
  providers: [Applicants, SignUps, RegistrationFlow, RegistrationActions],
  controllers: [RegistrationController],
  pageControllers: [RegistrationPages],
  isOn: (config, route) => route !== 'register' || config.registration.enabled,
  loginLinks({ config }, error) {
    // With `strict`, any refused password may be a pending account's.
    const maybePending = config.strict ? 'email_password_incorrect' : 'account_inactive';
    return error?.code === maybePending ? ['resend-activation', 'register'] : ['register'];
  },
};
