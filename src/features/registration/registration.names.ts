import type { OrText } from '../../base/options/environment-text';
import { type Checked, flag, group, withDefault } from '../../base/options/rules';
import type { OfUser } from '../../core/events/auth-event';

export interface RegistrationOptions {
  /** Default true. When false, accounts come from `AccountService.create` alone. */
  enabled?: OrText<boolean>;
  /** Whether a new account must confirm its address before it can log in. Default true. */
  activation?: OrText<boolean>;
}

export const OPTIONS = {
  registration: group({ enabled: withDefault(flag, true), activation: withDefault(flag, true) }),
};

export const ERRORS = { activationkey_incorrect: 400, activationkey_expired: 400 } as const;

export const REPLIES = [
  'register_success',
  'register_success_emailmessage_suppressed',
  'account_activated',
  'activation_sent',
] as const;

export interface RegistrationNames {
  options: { registration?: RegistrationOptions };
  config: Checked<typeof OPTIONS>;
  errors: typeof ERRORS;
  reply: (typeof REPLIES)[number];
  events: { 'account.activation-requested': OfUser };
  route: 'register' | 'activate' | 'resend-activation';
  page: 'register' | 'activate' | 'resend-activation';
  mail: 'activation' | 'choose-password';
}

declare module '../../base/vocabulary' {
  interface Vocabulary {
    registration: RegistrationNames;
  }
}
