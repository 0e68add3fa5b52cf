import type { AuthClient } from '../../base/http/auth-client';
import type { User } from '../users/user.entity';

interface OfUser {
  user: User;
}

/** Each event's own fields. None holds a password, a key, a token or a hash. */
export interface AuthEventMap {
  'account.registered': OfUser;
  /** Made by `AccountService.create`. */
  'account.created': OfUser;
  'account.activation-requested': OfUser;
  'account.activated': OfUser;
  'account.updated': OfUser & { fields: string[] };
  'account.disabled': OfUser;
  'account.enabled': OfUser;
  'account.deleted': OfUser & { forced: boolean };
  'login.succeeded': OfUser & { sessionId: number; newDevice: boolean };
  /** `user` is `null` for an unknown address. `reason` is the error's code. */
  'login.failed': { user: User | null; reason: string };
  'session.ended': OfUser & { sessionId: number };
  'session.all-ended': OfUser;
  'password.reset-requested': OfUser;
  'password.reset': OfUser;
  'password.changed': OfUser & { forced: boolean };
  'email.change-requested': OfUser & { newEmail: string };
  'email.changed': OfUser & { previousEmail: string };
  'two-factor.enabled': OfUser;
  'two-factor.disabled': OfUser & { forced: boolean };
  'two-factor.recovery-codes-renewed': OfUser;
  'two-factor.recovery-code-used': OfUser & { remaining: number };
}

export type AuthEventName = keyof AuthEventMap;

export type AuthEvent<Name extends AuthEventName = AuthEventName> = {
  [N in Name]: AuthEventMap[N] & { name: N; at: Date; ip: string | null; userAgent: string | null };
}[Name];

type Asker = Pick<AuthClient, 'ip' | 'userAgent'>;

/** What the host is asked before each action that it may refuse. */
export interface AuthCheckMap {
  /** Asked for known and unknown addresses alike. */
  register: Asker & { email: string; profile: Record<string, unknown> };
  /** Asked after the right password, and again before a second factor's code is checked. */
  login: Asker & OfUser;
  /** Not asked for a forced delete. */
  delete: Asker & OfUser;
}
