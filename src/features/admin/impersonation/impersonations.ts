import { Inject, Injectable } from '@nestjs/common';
import { Database } from '../../../base/database/database';
import type { Transaction } from '../../../base/database/db';
import { AuthError, requireOn } from '../../../base/errors/auth.error';
import type { AuthClient } from '../../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../../base/options/auth.config';
import { type Id, readId } from '../../../base/validation/arguments';
import { AuthEvents } from '../../../core/events/auth-events';
import { IMPERSONATION, isFresh } from '../../../core/sessions/session-lifetime';
import type { Session } from '../../../core/sessions/session.entity';
import { SessionStore } from '../../../core/sessions/session.store';
import type { User } from '../../../core/users/user.entity';
import { UserStore } from '../../../core/users/user.store';
import { RoleChanges } from '../../roles/role-changes';
import { type Among, ImpersonationStore, type StoredImpersonation } from './impersonation.store';

export interface Impersonation {
  user: User;
  session: Session;
  token: string;
}

/** Lends an admin a session of a user's. It is no login: it ends none of theirs, and sends no mail. */
@Injectable()
export class Impersonations {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly database: Database,
    private readonly users: UserStore,
    private readonly sessions: SessionStore,
    private readonly roles: RoleChanges,
    private readonly store: ImpersonationStore,
    private readonly events: AuthEvents,
  ) {}

  async start(userId: Id, client: AuthClient): Promise<Impersonation> {
    const { role, impersonation, impersonationLifetime } = requireOn(this.config.admin);
    requireOn(impersonation);
    return this.users.change(userId, async (tx, { user }) => {
      const own = await this.sessions.liveById(tx, readId(client.sessionId) ?? 0);
      if (!own || !(await this.roles.heldBy(tx, own.userId)).includes(role)) throw new AuthError('forbidden');
      // One that is itself lent is never fresh.
      if (!isFresh(own, this.config)) throw new AuthError('fresh_login_required');
      if (user.status !== 'active' || (await this.roles.heldBy(tx, user.id)).includes(role))
        throw new AuthError('impersonation_target');
      const login = { remember: false, methods: [IMPERSONATION], expiresAt: impersonationLifetime.after() };
      const { token, session } = await this.sessions.create(tx, user.id, login, client);
      session.impersonatorId = own.userId;
      await this.store.add(tx, session, own);
      const by = { ip: client.ip, userAgent: client.userAgent, actorId: own.userId };
      await this.events.emit(tx, 'impersonation.started', { user, sessionId: session.id }, by);
      return { user, session, token };
    });
  }

  /** Ends those that no longer hold, or with `all` each one, and answers the others. */
  async settle(
    among: Among,
    { all = false, client = {}, tx }: { all?: boolean; client?: AuthClient; tx?: Transaction } = {},
  ) {
    const found = await this.store.find(among, tx);
    for (const each of found.filter(({ holds }) => all || !holds)) {
      await (tx ? this.end(tx, each, client) : this.database.transaction((own) => this.end(own, each, client)));
    }
    return all ? [] : found.filter(({ holds }) => holds);
  }

  private async end(
    tx: Transaction,
    { sessionId, userId, adminId }: StoredImpersonation,
    client: AuthClient,
  ): Promise<void> {
    const account = await this.users.lock(tx, { id: userId });
    if (!account || !(await this.store.remove(tx, sessionId))) return;
    await this.sessions.end(tx, userId, sessionId);
    const by = { ip: client.ip, userAgent: client.userAgent, actorId: adminId };
    await this.events.emit(tx, 'impersonation.ended', { user: account.user, sessionId }, by);
  }
}
