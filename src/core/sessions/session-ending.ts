import { Injectable } from '@nestjs/common';
import { couldBeToken } from '../../base/crypto/tokens';
import { AuthError, hasCode } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { type Id, readId } from '../../base/validation/arguments';
import { AuthEvents } from '../events/auth-events';
import { LoginChallenges } from '../keys/login-challenges';
import { UserStore } from '../users/user.store';
import { isImpersonated } from './session-lifetime';
import { SessionLookup } from './session-lookup';
import { type SessionRow, SessionStore } from './session.store';

/** Ends sessions, with the events that say so. */
@Injectable()
export class SessionEnding {
  constructor(
    private readonly store: SessionStore,
    private readonly lookup: SessionLookup,
    private readonly users: UserStore,
    private readonly challenges: LoginChallenges,
    private readonly events: AuthEvents,
  ) {}

  /** Answers whether the token had a session. With `userId`, another user's counts as none. */
  async byToken(token: unknown, client: AuthClient, userId?: number): Promise<boolean> {
    const row = couldBeToken(token) ? await this.store.find(token) : undefined;
    try {
      if (row) await this.one(userId ?? row.user_id, Number(row.id), await this.holderOf(row, client));
      return row !== undefined;
    } catch (error) {
      if (hasCode(error, 'session_not_found', 'user_not_found')) return false;
      throw error;
    }
  }

  one(userId: Id, sessionId: Id, client: AuthClient): Promise<void> {
    return this.users.change(userId, async (tx, { user }) => {
      const id = readId(sessionId);
      if (id === undefined || !(await this.store.end(tx, user.id, id))) throw new AuthError('session_not_found');
      await this.events.emit(tx, 'session.ended', { user, sessionId: id }, client);
    });
  }

  allOf(userId: Id, client: AuthClient): Promise<number> {
    return this.users.change(userId, async (tx, { user }) => {
      await this.challenges.voidFor(tx, user.id);
      const count = await this.store.endAll(tx, user.id);
      await this.events.emit(tx, 'session.all-ended', { user }, client);
      return count;
    });
  }

  async everyone(): Promise<number> {
    await this.challenges.voidAll();
    return this.store.endEveryone();
  }

  /** Whoever holds a lent session's token is its admin, though no guard may have said so. */
  private async holderOf(row: SessionRow, client: AuthClient): Promise<AuthClient> {
    const { session } = this.store.read(row);
    return isImpersonated(session) ? { ...client, actorId: await this.lookup.impersonatorOf?.(session) } : client;
  }
}
