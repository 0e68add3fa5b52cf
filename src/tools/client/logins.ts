import type { Connection } from './connection.js';
import type { Captcha, Details, NewSession, PasswordPrompt, Remember, Reply, Time } from './replies.js';

type Credentials = ({ email: string } | { username: string }) & { password: string };

type Status = {
  block: 'allow' | 'verify' | 'block';
  captcha:
    | null
    | { provider: 'custom' }
    | { provider: 'recaptcha'; siteKey: string; version: 2 | 3; action: string }
    | { provider: 'hcaptcha' | 'turnstile'; siteKey: string }
    | { provider: 'altcha'; challenge: object };
  password: { minLength: number; minScore: number };
  /** The ways to log in, while there is one besides the password. */
  methods?: string[];
};

interface Code extends Captcha {
  code: string;
}

type RecoveryCodes = {
  /** They are shown only here. */
  recoveryCodes: string[];
};

type OpenInvitation = {
  email: string;
  expiresAt: Time;
  hasAccount: boolean;
  needsPassword: boolean;
};

type Acceptance<Profile> = { key: string; password?: string; repeatPassword?: string } & Details<Profile> &
  Remember &
  Captcha;

export const loginMethods = <Profile>(api: Connection<Profile>) => ({
  /** What a form needs: the block state, the captcha, the password policy and the ways to log in. */
  status: () => api.send<Status>('GET', 'status'),
  login: (input: Credentials & Remember & Captcha) => api.logIn('login', input),
  logout: () => api.logOut<Reply<'logged_out'>>(),
  logoutAll: () => api.leave<Reply<'logged_out'>>('POST', 'logout-all'),
  twoFactor: {
    /** `code` is from the authenticator app, or a recovery code. */
    login: (input: Code & { challenge: string }) =>
      api.logIn<Reply<'logged_in'> & NewSession<Profile>>('two-factor/login', input, 'second'),
    /** `qr` is an image, as a `data:` URL. */
    setup: (input: PasswordPrompt = {}) =>
      api.send<Reply<'two_factor_setup_started'> & { secret: string; uri: string; qr: string }>(
        'POST',
        'two-factor/setup',
        input,
      ),
    enable: (input: Code) => api.alter<Reply<'two_factor_enabled'> & RecoveryCodes>('POST', 'two-factor/enable', input),
    disable: (input: Code & PasswordPrompt) =>
      api.alter<Reply<'two_factor_disabled'>>('POST', 'two-factor/disable', input),
    renewRecoveryCodes: (input: Code & PasswordPrompt) =>
      api.send<Reply<'recovery_codes_renewed'> & RecoveryCodes>('POST', 'two-factor/recovery-codes', input),
  },
  emailLogin: {
    /** To ask again, give the last `challenge` too. */
    request: (input: { email: string; challenge?: string } & Captcha) =>
      api.send<Reply<'email_login_sent'> & { challenge: string; expiresAt: Time }>(
        'POST',
        'email-login/request',
        input,
      ),
    login: (input: Code & { challenge: string } & Details<Profile> & Remember) => api.logIn('email-login', input),
  },
  invitations: {
    check: (input: { key: string }) => api.send<OpenInvitation>('POST', 'check-invitation', input),
    /** The reply has `user` if it has logged them in. */
    accept: (input: Acceptance<Profile>) =>
      api.logIn<Reply<'invitation_accepted'> & Partial<NewSession<Profile>>>('accept-invitation', input),
  },
});
