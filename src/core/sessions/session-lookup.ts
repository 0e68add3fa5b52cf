import { Inject, Injectable, Logger } from '@nestjs/common';
import { couldBeToken } from '../../base/crypto/tokens';
import { reasonOf } from '../../base/errors/auth.error';
import { type AuthClient, addressOf, deviceIdOf } from '../../base/http/auth-client';
import type { HttpRequest } from '../../base/http/exchange';
import { networkOf } from '../../base/http/ip-address';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import type { PageName } from '../../base/options/pages.options';
import { FEATURES_ON, type FeatureNames } from '../../base/vocabulary';
import type { User } from '../users/user.entity';
import type { ActiveSession, FoundSession } from './active-session';
import type { Delegations } from './delegation';
import { isImpersonated } from './session-lifetime';
import type { Session } from './session.entity';
import { type SessionRow, SessionStore, deviceHashOf } from './session.store';
import { TokenCarrier } from './token-carrier';

/** Keeps a user's sessions from passing the guard until they have done something. */
export interface SessionHold {
  /** What their login answers, and the error that the guard then refuses them with. */
  code: FeatureNames<'hold'>;
  /** The page on which they can do it. */
  page: PageName;
  isOn(config: AuthConfig): boolean;
  holds(user: User): boolean;
}

export interface AddsHold {
  hold?: SessionHold;
  /** Its name in `Session.methods`, if it proves two factors at once. No such session is held. */
  strongMethod?: string;
}

/** Finds the session of a token, and renews it. */
@Injectable()
export class SessionLookup {
  /** Says whether an admin may go on using a session. While no feature has set it, none may. */
  impersonatorOf?: (session: Session) => Promise<number | undefined>;
  /** Set by the feature that makes them, while it is on. */
  delegations?: Delegations;
  private readonly holds: SessionHold[];
  private readonly strongMethods: string[];
  /** The token that counts, for the few requests that carry several. */
  private readonly chosen = new WeakMap<HttpRequest, string>();

  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    @Inject(FEATURES_ON) features: readonly AddsHold[],
    private readonly store: SessionStore,
    private readonly carrier: TokenCarrier,
  ) {
    this.holds = features.flatMap(({ hold }) => (hold?.isOn(config) ? hold : []));
    this.strongMethods = features.flatMap(({ strongMethod }) => strongMethod ?? []);
  }

  /** It finds a session that is held too. */
  async find(token: unknown, client: AuthClient): Promise<FoundSession | null> {
    const row = couldBeToken(token) ? await this.store.find(token) : undefined;
    if (row?.status !== 'active' || Number(row.expires_at) <= Date.now() || !this.isBoundTo(row, client)) return null;
    const found = this.store.read(row);
    if (!isImpersonated(found.session)) return found;
    found.session.impersonatorId = await this.impersonatorOf?.(found.session);
    return found.session.impersonatorId === undefined ? null : found;
  }

  /** As `find`, for the first good one among a request's tokens. */
  async findCarried(request: HttpRequest, tokens = this.carrier.read(request).tokens): Promise<FoundSession | null> {
    // The platform works the address out on each read, so it is read only if needed.
    const client = { deviceId: deviceIdOf(request), ip: this.config.session.bindToIp ? addressOf(request) : undefined };
    for (const token of tokens) {
      const active = await this.find(token, client);
      if (active && tokens.length > 1) this.chosen.set(request, token);
      if (active) return active;
    }
    return null;
  }

  tokenOf(request: HttpRequest): string | undefined {
    return this.chosen.get(request) ?? this.carrier.read(request).tokens.at(-1);
  }

  holdOnUser(user: User): SessionHold | undefined {
    return this.holds.find((hold) => hold.holds(user));
  }

  holdOn({ user, session }: ActiveSession): SessionHold | undefined {
    const hold = this.holdOnUser(user);
    if (!hold || isImpersonated(session)) return undefined;
    return session.methods.some((method) => this.strongMethods.includes(method)) ? undefined : hold;
  }

  /** The new expiry of a session that is due for one. */
  renewalOf(session: Session): Date | undefined {
    return this.store.lifetime.renewalOf(session, Date.now());
  }

  /** Answers whether it moved the session's expiry. The session is good as it is, so a failure here fails no request. */
  async renew(session: Session, expiresAt: Date): Promise<boolean> {
    try {
      await this.store.extend(session.id, expiresAt);
    } catch (error) {
      new Logger('Gatehouse').warn(`Session ${session.id} could not be renewed: ${reasonOf(error)}`);
      return false;
    }
    session.expiresAt = expiresAt;
    return true;
  }

  /** A device id takes the place of the address, which changes as a phone moves between networks. */
  private isBoundTo(row: SessionRow, client: AuthClient): boolean {
    if (row.device_hash !== null) return row.device_hash === deviceHashOf(client);
    return !this.config.session.bindToIp || networkOf(row.ip) === networkOf(client.ip);
  }
}
