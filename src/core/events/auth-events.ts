import { Injectable, Logger } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { describeDatabaseError, isDeadlock } from '../../base/database/database-errors';
import type { Transaction } from '../../base/database/db';
import { AuthError, reasonOf, unavailable } from '../../base/errors/auth.error';
import { type AuthClient, actorOf, storableAgent } from '../../base/http/auth-client';
import { canonicalIp } from '../../base/http/ip-address';
import type { AuthCheckMap, AuthEvent, AuthEventMap, AuthEventName } from './auth-event';

const REFUSALS = { register: 'registration_refused', login: 'login_refused', delete: 'deletion_refused' } as const;

type Handler = (subject: never, ...more: never[]) => unknown;
type Recorder = (tx: Transaction, event: AuthEvent, client: AuthClient) => Promise<void> | void;

class Handlers {
  private readonly byName = new Map<string, Set<Handler>>();

  add(name: string, handler: Handler): () => void {
    const handlers = this.byName.get(name) ?? new Set();
    this.byName.set(name, handlers.add(handler));
    return () => void handlers.delete(handler);
  }

  of(name: string): Handler[] {
    return [...(this.byName.get(name) ?? [])];
  }
}

@Injectable()
export class AuthEvents {
  private readonly logger = new Logger('Gatehouse');
  private readonly listeners = new Handlers();
  private readonly checks = new Handlers();
  private readonly partners = new Handlers();
  private readonly recorders: Recorder[] = [];

  /**
   * Calls `listener` once the change is committed. The action neither waits for it nor fails with it.
   * Answers a function that removes the listener.
   */
  on<Name extends AuthEventName>(name: Name, listener: (event: AuthEvent<Name>) => unknown): () => void {
    return this.listeners.add(name, listener);
  }

  onAny(listener: (event: AuthEvent) => unknown): () => void {
    return this.listeners.add('*', listener);
  }

  /**
   * Calls `handler` inside the event's transaction, so that what it writes through `manager` commits with the change.
   * If it throws, both are undone: an `AuthError` is answered as it is, and any other error as `system_error`.
   * It has the rest of five seconds, and is called again after a deadlock. Answers a function that removes it.
   */
  within<Name extends AuthEventName>(
    name: Name,
    handler: (event: AuthEvent<Name>, manager: EntityManager) => unknown,
  ): () => void {
    return this.partners.add(name, handler);
  }

  /**
   * Lets the host refuse an action: by answering `false`, or by throwing an `AuthError` of its own.
   * Any other error refuses it too, as `system_error`. Answers a function that removes the check.
   */
  before<Action extends keyof AuthCheckMap>(
    action: Action,
    check: (subject: AuthCheckMap[Action]) => unknown,
  ): () => void {
    return this.checks.add(action, check);
  }

  /** @internal */
  async ask<Action extends keyof AuthCheckMap>(action: Action, subject: AuthCheckMap[Action], client: AuthClient) {
    for (const check of this.checks.of(action)) {
      let answer: unknown;
      try {
        answer = await check({ ...subject, ip: canonicalIp(client.ip), userAgent: client.userAgent } as never);
      } catch (error) {
        throw error instanceof AuthError ? error : unavailable(`A check before ${action} failed: ${reasonOf(error)}`);
      }
      if (answer === false) throw new AuthError(REFUSALS[action]);
    }
  }

  /**
   * Adds a writer that runs inside each event's transaction.
   * @internal
   */
  recordWith(recorder: Recorder): void {
    this.recorders.push(recorder);
  }

  /** @internal */
  async emit<Name extends AuthEventName>(tx: Transaction, name: Name, fields: AuthEventMap[Name], client: AuthClient) {
    const actorId = actorOf(client);
    const origin = {
      ip: canonicalIp(client.ip) ?? null,
      userAgent: storableAgent(client.userAgent),
      ...(actorId !== undefined && { actorId }),
    };
    const event = { name, at: new Date(), ...origin, ...fields } as AuthEvent;
    for (const record of this.recorders) await record(tx, event, client);
    for (const handler of this.partners.of(name)) await this.runWithin(tx, handler, event);
    tx.afterCommit(() => {
      for (const listener of [...this.listeners.of(name), ...this.listeners.of('*')]) void this.notify(listener, event);
    });
  }

  private async runWithin(tx: Transaction, handler: Handler, event: AuthEvent): Promise<void> {
    try {
      await handler(event as never, tx.manager as never);
    } catch (error) {
      // After a deadlock the whole transaction is tried again.
      if (error instanceof AuthError || isDeadlock(error)) throw error;
      throw unavailable(`A handler within ${event.name} failed with ${describeDatabaseError(error)}`);
    }
  }

  private async notify(listener: Handler, event: AuthEvent): Promise<void> {
    try {
      await listener(event as never);
    } catch (error) {
      this.logger.error(`A listener for ${event.name} failed: ${reasonOf(error)}`);
    }
  }
}
