import { Inject, Injectable, Logger } from '@nestjs/common';
import { reasonOf } from '../../base/errors/auth.error';
import { clientOf } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { DeviceTrust } from './device-trust';
import { SessionEnding } from './session-ending';
import type { Session } from './session.entity';
import { SessionStore } from './session.store';
import { TokenCarrier } from './token-carrier';

interface NewSession {
  token: string;
  session: Session;
  deviceToken?: string;
}

/** Hands a session to an HTTP client, and takes it back. */
@Injectable()
export class Handover {
  /** Takes back the token of a session that a feature keeps in a browser, behind the one in use. */
  takeHidden?: (exchange: Exchange) => string | undefined;

  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly store: SessionStore,
    private readonly ending: SessionEnding,
    private readonly carrier: TokenCarrier,
    private readonly devices: DeviceTrust,
  ) {}

  async toBrowser(exchange: Exchange, login: NewSession): Promise<void> {
    // The session that this browser held is being replaced, and nobody could log it out afterwards.
    const { tokens, bearer } = this.carrier.read(exchange.request);
    if (!bearer) await this.endEach([...tokens, this.takeHidden?.(exchange)], exchange);
    await this.give(exchange, login);
  }

  /** As `toBrowser`, but the host may be keeping other users' sessions to switch back to. */
  async fromHost(exchange: Exchange, login: NewSession): Promise<void> {
    const { tokens, bearer } = this.carrier.read(exchange.request);
    if (!bearer) await this.endReplaced(tokens, login, exchange);
    await this.give(exchange, login);
  }

  /** The token goes in the reply's body. With `strict`, the one that the client logged in again with stops working. */
  async toBearer(exchange: Exchange, login: NewSession): Promise<void> {
    const { tokens, bearer } = this.carrier.read(exchange.request);
    if (bearer && this.config.strict) await this.endReplaced(tokens, login, exchange);
  }

  /**
   * After a new password or factor, the client that stays gets a new token, so a stolen copy of the old one dies too.
   * A bearer client would not know to take it unless `bearerToo`; its token is answered, for the reply's body.
   */
  async replaceToken(exchange: Exchange, session: Session, bearerToo = false): Promise<string | undefined> {
    const { bearer } = this.carrier.read(exchange.request);
    if (bearer && !bearerToo) return undefined;
    try {
      const token = await this.store.replaceToken(session.id);
      if (bearer) return token;
      await this.carrier.give(exchange, token, session);
    } catch (error) {
      // The change is made, and its reply may hold codes that can never be shown again. So that reply goes out, and
      // the old token dies with its session.
      const ended = await this.ending.one(session.userId, session.id, clientOf(exchange)).then(
        () => 'was ended',
        () => 'could not be ended either',
      );
      new Logger('Gatehouse').error(`Session ${session.id} got no new token, and ${ended}: ${reasonOf(error)}`);
    }
    return undefined;
  }

  /** Ends every session that the client holds, and clears a browser's token. */
  async logout(exchange: Exchange): Promise<void> {
    const { tokens, bearer } = this.carrier.read(exchange.request);
    await this.endEach([...tokens, this.takeHidden?.(exchange)], exchange);
    if (!bearer) await this.carrier.withdraw(exchange);
  }

  /** As `logout`, after the client's session has ended. Another cookie of our name must not take its place. */
  async withdraw(exchange: Exchange): Promise<void> {
    const { tokens, bearer } = this.carrier.read(exchange.request);
    if (tokens.length > 1) await this.endEach(tokens, exchange);
    if (!bearer) await this.carrier.withdraw(exchange);
  }

  private async give(exchange: Exchange, { token, session, deviceToken }: NewSession): Promise<void> {
    await this.carrier.give(exchange, token, session);
    if (deviceToken) this.devices.remember(exchange, deviceToken);
  }

  private endReplaced(tokens: readonly string[], { token, session }: NewSession, exchange: Exchange): Promise<void> {
    return this.endEach(
      tokens.filter((held) => held !== token),
      exchange,
      session.userId,
    );
  }

  private async endEach(tokens: readonly unknown[], exchange: Exchange, userId?: number): Promise<void> {
    for (const token of tokens) await this.ending.byToken(token, clientOf(exchange), userId);
  }
}
