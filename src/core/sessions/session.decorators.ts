import { type ExecutionContext, SetMetadata, createParamDecorator } from '@nestjs/common';
import { type HttpRequest, exchangeOf } from '../../base/http/exchange';
import { hiddenFromPipes } from '../../base/http/host-pipes';
import { User } from '../users/user.entity';
import { Session } from './session.entity';
import type { ActiveSession } from './session.service';

export const ACCESS = 'gatehouse:access';

/** `enrolment` also lets in a user who must still set up a second factor. */
export type Access = 'public' | 'optional' | 'enrolment' | 'session';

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

function activeOf(context: ExecutionContext): ActiveSession | undefined {
  const exchange = exchangeOf(context);
  return exchange && activeSessionOf(exchange.request);
}

/** `SessionGuard` lets everybody through here, and looks nobody up. */
export const Public = (): ClassDecorator & MethodDecorator => SetMetadata(ACCESS, 'public');

/** `SessionGuard` lets everybody through here, and `@CurrentUser()` gives the user if there is one. */
export const OptionalSession = (): ClassDecorator & MethodDecorator => SetMetadata(ACCESS, 'optional');

/** The `User` that `SessionGuard` found; `undefined` if it found none. */
export const CurrentUser = createParamDecorator(
  (_: unknown, context: ExecutionContext) => activeOf(context)?.user,
  [hiddenFromPipes(User)],
);

/** The `Session` that `SessionGuard` found; `undefined` if it found none. */
export const CurrentSession = createParamDecorator(
  (_: unknown, context: ExecutionContext) => activeOf(context)?.session,
  [hiddenFromPipes(Session)],
);
