import type { ExecutionContext } from '@nestjs/common';
import { DELEGATION } from '../../base/http/auth-client';
import type { HttpRequest } from '../../base/http/exchange';
import type { User } from '../users/user.entity';
import { ACCESS, type Access, accessAt, needsSession } from './access';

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

/** How far from the handler the nearest decorator with that key stands: on it, on its class, or on one that this extends. */
function distanceOf(key: string, handler: object, type: object): number {
  const holders = [handler];
  for (let next: unknown = type; typeof next === 'function'; next = Object.getPrototypeOf(next)) holders.push(next);
  return holders.findIndex((holder) => Reflect.hasOwnMetadata(key, holder));
}

/**
 * The access of a handler that is marked, or whose class is. Whoever marks one means it to be guarded, so only a nearer
 * `@Public()` opens it, and only an `@OptionalSession()` that is as near.
 */
export function markedAccessAt(handler: object, type: object): Access {
  const access = accessAt(handler, type);
  if (needsSession(access)) return access;
  const lead = distanceOf(DELEGABLE, handler, type) - distanceOf(ACCESS, handler, type);
  return lead > 0 || (lead === 0 && access === 'optional') ? access : 'session';
}

export const isDelegable = (handler: object, type: object): boolean =>
  (Reflect.getMetadata(DELEGABLE, handler) ?? Reflect.getMetadata(DELEGABLE, type)) === true &&
  markedAccessAt(handler, type) !== 'public';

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
