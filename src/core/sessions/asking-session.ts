import { Inject, Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import type { Db, Transaction } from '../../base/database/db';
import { AuthError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { readId } from '../../base/validation/arguments';
import type { User } from '../users/user.entity';
import { isFresh } from './session-lifetime';
import type { Session } from './session.entity';
import { SessionStore } from './session.store';

/** The session that a call comes from. It is read anew, since it may have ended while the request was under way. */
@Injectable()
export class AskingSession {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly database: Database,
    private readonly store: SessionStore,
  ) {}

  async isOf(db: Db, user: User, { sessionId }: AuthClient): Promise<boolean> {
    return (await this.find(db, sessionId))?.userId === user.id;
  }

  /**
   * Throws `fresh_login_required` unless the session is fresh. Answers whether it is the user's: a call with no session,
   * or with somebody else's, is an operator's, and the host answers for that.
   */
  async requireFresh(userId: unknown, sessionId: unknown, tx?: Transaction): Promise<boolean> {
    if (sessionId == null) return false;
    const session = await (tx ? this.find(tx, sessionId) : this.database.read((db) => this.find(db, sessionId)));
    if (session && session.userId !== readId(userId)) return false;
    if (!session || !isFresh(session, this.config)) throw new AuthError('fresh_login_required');
    return true;
  }

  async requireFreshIfStrict(userId: unknown, sessionId: unknown): Promise<void> {
    if (this.config.strict) await this.requireFresh(userId, sessionId);
  }

  private async find(db: Db, sessionId: unknown): Promise<Session | null> {
    const id = readId(sessionId);
    return id === undefined ? null : this.store.liveById(db, id);
  }
}
