import type { HttpRequest } from '../../base/http/exchange';
import type { User } from '../users/user.entity';
import type { Session } from './session.entity';

export interface ActiveSession {
  user: User;
  session: Session;
}

// A symbol, so that other middleware cannot set it as it can `request.user`. A WeakMap would slow garbage collection.
const ACTIVE = Symbol('active session');

type GuardedRequest = HttpRequest & { [ACTIVE]?: ActiveSession; user?: unknown };

/** What the guard found for a request. */
export const activeSessionOf = (request: GuardedRequest): ActiveSession | undefined => request[ACTIVE];

export function setActiveSession(request: GuardedRequest, active: ActiveSession | undefined): void {
  request[ACTIVE] = active;
  // Where loggers and role guards written for Passport look.
  request.user = active?.user;
}
