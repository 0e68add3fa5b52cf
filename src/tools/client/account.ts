import type { Connection } from './connection.js';
import { path } from './encoding.js';
import type { AuthUser, Captcha, Details, Id, PasswordPrompt, Reply, Time } from './replies.js';

interface Key extends Captcha {
  /** From the mail. */
  key: string;
}

interface Address extends Captcha {
  email: string;
}

interface NewPassword {
  password: string;
  repeatPassword?: string;
}

type Registration<Profile> = Address &
  NewPassword &
  Details<Profile> &
  (Partial<Profile> extends Profile ? unknown : { profile: Profile });

export interface ListedSession {
  id: number;
  ip: string | null;
  userAgent: string | null;
  remember: boolean;
  createdAt: Time;
  expiresAt: Time;
  current: boolean;
  impersonated?: boolean;
}

type Sessions = { sessions: ListedSession[] };

type Mailed<Code extends string> = Reply<Code | `${Code}_emailmessage_suppressed`>;

export const accountMethods = <Profile>(api: Connection<Profile>) => ({
  register: (input: Registration<Profile>) =>
    api.send<Mailed<'register_success'> & { activationRequired: boolean }>('POST', 'register', input),
  activate: (input: Key) => api.send<Reply<'account_activated'>>('POST', 'activate', input),
  resendActivation: (input: Address) => api.send<Reply<'activation_sent'>>('POST', 'resend-activation', input),
  requestReset: (input: Address) => api.send<Mailed<'reset_requested'>>('POST', 'request-reset', input),
  resetPassword: (input: Key & NewPassword) => api.alter<Reply<'password_reset'>>('POST', 'reset-password', input),
  me: () => api.me(),
  /** `profile` is merged. */
  updateMe: (input: { profile?: Partial<Profile>; language?: string; username?: string | null }) =>
    api.alter<Reply<'profile_updated'> & { user: AuthUser<Profile> }>('PATCH', 'me', input),
  changePassword: (input: { currentPassword?: string; newPassword: string; repeatPassword?: string } & Captcha) =>
    api.alter<Reply<'password_changed'>>('POST', 'change-password', input),
  changeEmail: (input: Address & PasswordPrompt) =>
    api.send<Reply<'email_change_requested'>>('POST', 'change-email', input),
  confirmEmail: (input: Key) => api.alter<Reply<'email_changed'>>('POST', 'confirm-email', input),
  deleteAccount: (input: PasswordPrompt = {}) => api.leave<Reply<'account_deleted'>>('POST', 'delete-account', input),
  sessions: {
    list: () => api.send<Sessions>('GET', 'sessions'),
    end: (id: Id) =>
      api.leave<Reply<'session_ended'> & Sessions>('DELETE', path`sessions/${id}`, undefined, ({ sessions }) =>
        sessions.every(({ current }) => !current),
      ),
  },
});
