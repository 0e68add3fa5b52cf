import { Inject, Injectable, Logger } from '@nestjs/common';
import { couldBeToken } from '../../base/crypto/tokens';
import { AuthError, hasCode, reasonOf } from '../../base/errors/auth.error';
import { type AuthClient, addressOf, deviceIdOf } from '../../base/http/auth-client';
import type { HttpRequest, HttpResponse } from '../../base/http/exchange';
import { networkOf } from '../../base/http/ip-address';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { type Id, readId } from '../../base/validation/arguments';
import { AuthEvents } from '../events/auth-events';
import { KeyStore } from '../keys/key.store';
import type { User } from '../users/user.entity';
import { UserStore, readUserId, userFrom } from '../users/user.store';
import type { Session } from './session.entity';
import { type SessionRow, SessionStore, deviceHashOf, sessionFrom } from './session.store';
import { TokenCarrier } from './token-carrier';

export interface ActiveSession {
  user: User;
  session: Session;
}

@Injectable()
export class SessionService {
  private readonly logger = new Logger('Gatehouse');
  /** The token that counts, for the few requests that carry several. */
  private readonly chosen = new WeakMap<HttpRequest, string>();

  /** @internal */
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly store: SessionStore,
    private readonly users: UserStore,
    private readonly keys: KeyStore,
    private readonly carrier: TokenCarrier,
    private readonly events: AuthEvents,
  ) {}

  /** The session and user of a token, or `null`. It renews a session that is due, so look at its `expiresAt`. */
  async check(token: string | undefined, client: AuthClient = {}): Promise<ActiveSession | null> {
    const active = this.usable(await this.find(token, client));
    if (active) await this.renew(active.session);
    return active;
  }

  /** Who a request is logged in as, for places that a guard cannot reach. It neither renews nor checks the origin. */
  async current(request: HttpRequest): Promise<ActiveSession | null> {
    return this.usable(await this.findCarried(request, this.carrier.read(request).tokens));
  }

  /** The token that a request carries, good or not. Of several, the one that was found good, or else the newest. */
  tokenOf(request: HttpRequest): string | undefined {
    return this.chosen.get(request) ?? this.carrier.read(request).tokens.at(-1);
  }

  /** Gives a browser the session of `AccountService.login`, from a login route of the host's own. */
  attach(request: HttpRequest, response: HttpResponse, login: { token: string; session: Session }): Promise<void> {
    return this.carrier.give({ request, response }, login.token, login.session);
  }

  /** A user's live sessions, newest first. */
  async list(userId: Id): Promise<Session[]> {
    const id = readUserId(userId);
    return id === undefined ? [] : this.store.live(id);
  }

  /** Ends the session of a token. Answers whether there was one. */
  async logout(token: string | undefined, client: AuthClient = {}): Promise<boolean> {
    const row = couldBeToken(token) ? await this.store.find(token) : undefined;
    try {
      if (row) await this.end(row.user_id, Number(row.id), client);
      return row !== undefined;
    } catch (error) {
      if (hasCode(error, 'session_not_found', 'user_not_found')) return false;
      throw error;
    }
  }

  /** Ends one of a user's sessions. Throws `session_not_found`, also for another user's. */
  end(userId: Id, sessionId: Id, client: AuthClient = {}): Promise<void> {
    return this.users.change(userId, async (tx, { user }) => {
      const id = readId(sessionId);
      if (id === undefined || !(await this.store.end(tx, user.id, id))) throw new AuthError('session_not_found');
      await this.events.emit(tx, 'session.ended', { user, sessionId: id }, client);
    });
  }

  /** Ends all of a user's sessions, and any login that waits for its second factor. Answers how many sessions. */
  logoutAll(userId: Id, client: AuthClient = {}): Promise<number> {
    return this.users.change(userId, async (tx, { user }) => {
      await this.keys.void(tx, user.id, 'two-factor');
      await this.events.emit(tx, 'session.all-ended', { user }, client);
      return this.store.endAll(tx, user.id);
    });
  }

  /** For an emergency: as `logoutAll`, for every user, and with no event. Answers how many sessions. */
  async logoutEveryone(): Promise<number> {
    await this.keys.voidEveryChallenge();
    return this.store.endEveryone();
  }

  /**
   * The first good session among a request's tokens, without renewal, and also if its user has yet to enrol.
   * @internal
   */
  async findCarried(request: HttpRequest, tokens: readonly string[]): Promise<ActiveSession | null> {
    // The platform works the address out on each read, so it is read only if needed.
    const client = { deviceId: deviceIdOf(request), ip: this.config.session.bindToIp ? addressOf(request) : undefined };
    for (const token of tokens) {
      const active = await this.find(token, client);
      if (active && tokens.length > 1) this.chosen.set(request, token);
      if (active) return active;
    }
    return null;
  }

  /** @internal */
  isDue(session: Session): boolean {
    return this.store.lifetime.renewalOf(session, Date.now()) !== undefined;
  }

  /** @internal */
  mustEnrol(user: User): boolean {
    return this.config.twoFactor.required && !user.twoFactorEnabled;
  }

  /**
   * Answers whether it moved the session's expiry. The session is good as it is, so a failure here fails no request.
   * @internal
   */
  async renew(session: Session): Promise<boolean> {
    const expiresAt = this.store.lifetime.renewalOf(session, Date.now());
    if (!expiresAt) return false;
    try {
      await this.store.extend(session.id, expiresAt);
    } catch (error) {
      this.logger.warn(`Session ${session.id} could not be renewed: ${reasonOf(error)}`);
      return false;
    }
    session.expiresAt = expiresAt;
    return true;
  }

  private async find(token: unknown, client: AuthClient): Promise<ActiveSession | null> {
    const row = couldBeToken(token) ? await this.store.find(token) : undefined;
    if (row?.status !== 'active' || Number(row.expires_at) <= Date.now() || !this.isBoundTo(row, client)) return null;
    return { user: userFrom(row), session: sessionFrom(row) };
  }

  private usable(active: ActiveSession | null): ActiveSession | null {
    return active && !this.mustEnrol(active.user) ? active : null;
  }

  /** A device id takes the place of the address, which changes as a phone moves between networks. */
  private isBoundTo(row: SessionRow, client: AuthClient): boolean {
    if (row.device_hash !== null) return row.device_hash === deviceHashOf(client);
    return !this.config.session.bindToIp || networkOf(row.ip) === networkOf(client.ip);
  }
}
