import { type ExecutionContext, SetMetadata, createParamDecorator } from '@nestjs/common';
import { exchangeOf } from '../../base/http/exchange';
import { hiddenFromPipes } from '../../base/http/host-pipes';
import { User } from '../users/user.entity';
import { type ActiveSession, activeSessionOf } from './active-session';
import { Session } from './session.entity';

export const ACCESS = 'gatehouse:access';

/** `held` also lets in a session that a `SessionHold` keeps out of all else. */
export type Access = 'public' | 'optional' | 'held' | 'session';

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
