import type { ExecutionContext } from '@nestjs/common';
import { DELEGATION } from '../../base/http/auth-client';
import type { HttpRequest } from '../../base/http/exchange';
import type { User } from '../users/user.entity';

/** On a class or a handler: whether a delegation will do there in place of a session. The handler's word counts. */
export const DELEGABLE = 'gatehouse:delegable';

/** A user's leave for a program to act as them, such as an API key. It is no session, and so is never fresh. */
export interface Delegation {
  user: User;
}

export interface Delegations {
  /** The secret of one that a request carries, good or not. */
  carriedBy(request: HttpRequest): string | undefined;
  find(secret: string): Promise<Delegation | null>;
  /** The codes of the messages for one that is no good, and for a route that takes none. */
  readonly refusals: { wrong: string; misplaced: string };
}

type DelegatedRequest = HttpRequest & { [DELEGATION]?: Delegation };

export const isDelegable = (handler: object, type: object): boolean =>
  (Reflect.getMetadata(DELEGABLE, handler) ?? Reflect.getMetadata(DELEGABLE, type)) === true;

/** What the guard found, if this handler takes it. One GraphQL request runs many handlers, and not all of them may. */
export function delegationOf(request: DelegatedRequest, context: ExecutionContext): Delegation | undefined {
  const found = request[DELEGATION];
  return found && isDelegable(context.getHandler(), context.getClass()) ? found : undefined;
}

export function setDelegation(request: DelegatedRequest, context: ExecutionContext, found?: Delegation): void {
  request[DELEGATION] = found;
  // Elsewhere, handlers that take none would see it too.
  if (context.getType() === 'http') Object.assign(request, { user: found?.user });
}
