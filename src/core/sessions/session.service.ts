import { Inject, Injectable } from '@nestjs/common';
import { AuthError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import type { HttpRequest, HttpResponse } from '../../base/http/exchange';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { type Id, readId } from '../../base/validation/arguments';
import { readUserId } from '../users/user.store';
import type { ActiveSession } from './active-session';
import { AskingSession } from './asking-session';
import { Handover } from './handover';
import { SessionEnding } from './session-ending';
import { isFresh } from './session-lifetime';
import { SessionLookup } from './session-lookup';
import type { Session } from './session.entity';
import { SessionStore } from './session.store';

@Injectable()
export class SessionService {
  /** @internal */
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly store: SessionStore,
    private readonly lookup: SessionLookup,
    private readonly ending: SessionEnding,
    private readonly asking: AskingSession,
    private readonly handover: Handover,
  ) {}

  /** The session and user of a token, or `null`. It renews a session that is due, so look at its `expiresAt`. */
  async check(token: string | undefined, client: AuthClient = {}): Promise<ActiveSession | null> {
    const active = this.usable(await this.lookup.find(token, client));
    const renewal = active && this.lookup.renewalOf(active.session);
    if (renewal) await this.lookup.renew(active.session, renewal);
    return active;
  }

  /** Who a request is logged in as, for places that a guard cannot reach. It neither renews nor checks the origin. */
  async current(request: HttpRequest): Promise<ActiveSession | null> {
    return this.usable(await this.lookup.findCarried(request));
  }

  /** The token that a request carries, good or not. Of several, the one that was found good, or else the newest. */
  tokenOf(request: HttpRequest): string | undefined {
    return this.lookup.tokenOf(request);
  }

  /** Whether the session's login was within `session.freshFor`. */
  isFresh(session: Session): boolean {
    return isFresh(session, this.config);
  }

  /** Gives a browser the session of `AccountService.login` or `completeLogin`, from a login route of the host's own. */
  attach(
    request: HttpRequest,
    response: HttpResponse,
    login: { token: string; session: Session; deviceToken?: string },
  ): Promise<void> {
    return this.handover.fromHost({ request, response }, login);
  }

  /** A user's live sessions, newest first. */
  async list(userId: Id): Promise<Session[]> {
    const id = readUserId(userId);
    return id === undefined ? [] : this.store.live(id);
  }

  /** Ends the session of a token. Answers whether there was one. */
  logout(token: string | undefined, client: AuthClient = {}): Promise<boolean> {
    return this.ending.byToken(token, client);
  }

  /** Ends one of a user's sessions. Throws `session_not_found`, also for another user's. */
  async end(userId: Id, sessionId: Id, client: AuthClient = {}): Promise<void> {
    if (readId(sessionId) !== readId(client.sessionId)) await this.mayEndOthers(userId, client);
    return this.ending.one(userId, sessionId, client);
  }

  /** Ends all of a user's sessions, and any login that waits for its next step. Answers how many sessions. */
  async logoutAll(userId: Id, client: AuthClient = {}): Promise<number> {
    await this.mayEndOthers(userId, client);
    return this.ending.allOf(userId, client);
  }

  /** For an emergency: as `logoutAll`, for every user, and with no event. Answers how many sessions. */
  logoutEveryone(): Promise<number> {
    return this.ending.everyone();
  }

  private async mayEndOthers(userId: Id, client: AuthClient): Promise<void> {
    if (client.impersonatedId) throw new AuthError('impersonation_refused');
    await this.asking.requireFreshIfStrict(userId, client.sessionId);
  }

  private usable(active: ActiveSession | null): ActiveSession | null {
    return active && !this.lookup.holdOn(active) ? { user: active.user, session: active.session } : null;
  }
}
