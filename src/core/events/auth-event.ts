import type { AuthClient } from '../../base/http/auth-client';
import type { FeatureFields } from '../../base/vocabulary';
import type { User } from '../users/user.entity';

export interface OfUser {
  user: User;
}

/** Each event's own fields. None holds a password, a key, a token or a hash. */
export interface AuthEventMap extends FeatureFields<'events'> {
  'account.registered': OfUser;
  'account.activated': OfUser;
  /** Its mailbox was proved for the first time, by somebody not logged in to it, and the earlier ways in were removed. */
  'account.claimed': OfUser;
  'account.deleted': OfUser & { forced: boolean };
  'login.succeeded': OfUser & { sessionId: number; newDevice: boolean; methods: string[] };
  /** `user` is `null` for an unknown address. `reason` is the error's code. */
  'login.failed': { user: User | null; reason: string };
  'session.ended': OfUser & { sessionId: number };
  'session.all-ended': OfUser;
}

export type AuthEventName = keyof AuthEventMap;

export type AuthEvent<Name extends AuthEventName = AuthEventName> = {
  [N in Name]: AuthEventMap[N] & {
    name: N;
    at: Date;
    ip: string | null;
    userAgent: string | null;
    /** The admin who did it, also while impersonating the user. */
    actorId?: number;
  };
}[Name];

type Asker = Pick<AuthClient, 'ip' | 'userAgent'>;

/** What the host is asked before each action that it may refuse. */
export interface AuthCheckMap {
  /** Asked for known and unknown addresses alike. */
  register: Asker & { email: string; profile: Record<string, unknown> };
  /** Asked once the user is proved, and again before any further step of that login is checked. */
  login: Asker & OfUser;
  /** Not asked for a forced delete. */
  delete: Asker & OfUser;
}
