import { Injectable } from '@nestjs/common';
import { AuthError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import type { Id } from '../../base/validation/arguments';
import { requireActive } from '../../core/login/session-opener';
import { AskingSession } from '../../core/sessions/asking-session';
import { UserStore, readUserId } from '../../core/users/user.store';
import { IdentityChanges } from './identity-changes';
import { type Identity, IdentityStore } from './identity.store';
import type { OAuthAnswer } from './providers/provider';
import { Providers } from './providers/providers';
import { type OAuthCode, TicketStore } from './ticket.store';
import { TokenHook } from './token-hook';
import type { Errand, Trip } from './trips';

/** Adds identities to an account that is logged in, and takes them off. */
@Injectable()
export class Links {
  constructor(
    private readonly users: UserStore,
    private readonly asking: AskingSession,
    private readonly providers: Providers,
    private readonly tickets: TicketStore,
    private readonly store: IdentityStore,
    private readonly changes: IdentityChanges,
    private readonly hook: TokenHook,
  ) {}

  async list(userId: Id): Promise<Identity[]> {
    const id = readUserId(userId);
    return id === undefined ? [] : this.store.allOf(id);
  }

  /** Whom a trip is to link for. Throws unless the client's session, if it names one of theirs, is fresh. */
  async linker(userId: Id, { sessionId }: AuthClient): Promise<Pick<Errand, 'userId' | 'sessionId'>> {
    const { user } = await this.users.get(userId);
    return {
      userId: user.id,
      sessionId: (await this.asking.requireFresh(user.id, sessionId)) ? Number(sessionId) : undefined,
    };
  }

  /** The session need not be fresh any more, but if it has ended, it may have been an intruder's. */
  async finish(trip: Trip, answer: OAuthAnswer, client: AuthClient): Promise<Identity> {
    const { userId, sessionId } = trip;
    const { person, tokens } = await this.providers.named(trip.provider).redeem(trip, answer);
    const { user, identity } = await this.users.change(userId, async (tx, { user }) => {
      if (sessionId !== undefined && !(await this.asking.isOf(tx, user, { sessionId })))
        throw new AuthError('not_logged_in');
      requireActive(user);
      return { user, identity: await this.changes.link(tx, user, person, client) };
    });
    await this.hook.give(user, person.provider, tokens);
    return identity;
  }

  /**
   * An app's browser has no session. So its trip names no user, and the provider's answer waits here unread until the
   * app brings the code. So nobody's identity is linked for following a link that they were sent.
   */
  async finishForApp(userId: Id, code: OAuthCode, client: AuthClient): Promise<Identity> {
    const linker = await this.linker(userId, client);
    const ticket = await this.tickets.get(code, ['link'], client);
    await this.tickets.spend(ticket);
    return this.finish({ ...ticket.trip, ...linker }, ticket.answer, client);
  }

  unlink(userId: Id, identityId: Id, client: AuthClient): Promise<void> {
    return this.users.change(userId, async (tx, account) => {
      await this.asking.requireFresh(account.user.id, client.sessionId, tx);
      await this.changes.unlink(tx, account, identityId, client);
    });
  }
}
