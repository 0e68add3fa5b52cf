import type { KeyKind } from '../../core/keys/key.store';
import type { KeyedMail } from '../../core/mail/mail-catalog';
import { RESET_MAIL } from '../password-login/reset.flow';

export const ACTIVATION_KEY: KeyKind<'activation'> = {
  purpose: 'activation',
  incorrect: 'activationkey_incorrect',
  expired: 'activationkey_expired',
};

export const ACTIVATION_MAIL: KeyedMail = {
  kind: 'activation',
  suppressedWith: 'activation',
  carries: { key: ACTIVATION_KEY, lifetime: 'activationLifetime', page: 'activate', pageOption: 'activationPage' },
};

/** In place of the activation mail, for a pending account that has no password. */
export const CHOOSE_PASSWORD_MAIL: KeyedMail = {
  kind: 'choose-password',
  suppressedWith: 'activation',
  carries: { ...RESET_MAIL.carries, lifetime: 'activationLifetime' },
};
