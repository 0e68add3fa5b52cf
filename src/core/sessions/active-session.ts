import { ACTIVE_SESSION } from '../../base/http/auth-client';
import type { HttpRequest } from '../../base/http/exchange';
import type { User } from '../users/user.entity';
import type { Session } from './session.entity';

export interface ActiveSession {
  user: User;
  session: Session;
}

/** With what only our own routes and pages are told. */
export interface FoundSession extends ActiveSession {
  hasPassword: boolean;
}

type GuardedRequest = HttpRequest & { [ACTIVE_SESSION]?: FoundSession; user?: unknown };

/** What the guard found for a request. */
export const activeSessionOf = (request: GuardedRequest): FoundSession | undefined => request[ACTIVE_SESSION];

export function setActiveSession(request: GuardedRequest, active: FoundSession | undefined): void {
  request[ACTIVE_SESSION] = active;
  // Where loggers and role guards written for Passport look.
  request.user = active?.user;
}
