import { Injectable, Logger } from '@nestjs/common';
import { reasonOf } from '../../base/errors/auth.error';
import { clientOf } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import { DeviceTrust } from './device-trust';
import { SessionEnding } from './session-ending';
import type { Session } from './session.entity';
import { SessionStore } from './session.store';
import { TokenCarrier } from './token-carrier';

interface NewSession {
  token: string;
  session: Session;
  deviceToken: string;
}

/** Hands a session to an HTTP client, and takes it back. */
@Injectable()
export class Handover {
  constructor(
    private readonly store: SessionStore,
    private readonly ending: SessionEnding,
    private readonly carrier: TokenCarrier,
    private readonly devices: DeviceTrust,
  ) {}

  async toBrowser(exchange: Exchange, { token, session, deviceToken }: NewSession): Promise<void> {
    // The session that this browser held is being replaced, and nobody could log it out afterwards.
    const { tokens, bearer } = this.carrier.read(exchange.request);
    if (!bearer) await this.endEach(tokens, exchange);
    await this.carrier.give(exchange, token, session);
    this.devices.remember(exchange, deviceToken);
  }

  /**
   * After a new password or factor, the browser that stays gets a new token, so a stolen copy of its cookie dies too.
   * A bearer client keeps its token, since it would not know to take another.
   */
  async replaceToken(exchange: Exchange, session: Session): Promise<void> {
    if (this.carrier.read(exchange.request).bearer) return;
    try {
      await this.carrier.give(exchange, await this.store.replaceToken(session.id), session);
    } catch (error) {
      // The change is made, and its reply may hold codes that can never be shown again. So that reply goes out, and
      // the old token dies with its session.
      const ended = await this.ending.one(session.userId, session.id, clientOf(exchange)).then(
        () => 'was ended',
        () => 'could not be ended either',
      );
      new Logger('Gatehouse').error(`Session ${session.id} got no new token, and ${ended}: ${reasonOf(error)}`);
    }
  }

  /** Ends every session that the client holds, and clears a browser's token. */
  async logout(exchange: Exchange): Promise<void> {
    const { tokens, bearer } = this.carrier.read(exchange.request);
    await this.endEach(tokens, exchange);
    if (!bearer) await this.carrier.withdraw(exchange);
  }

  /** As `logout`, after the client's session has ended. Another cookie of our name must not take its place. */
  async withdraw(exchange: Exchange): Promise<void> {
    const { tokens, bearer } = this.carrier.read(exchange.request);
    if (tokens.length > 1) await this.endEach(tokens, exchange);
    if (!bearer) await this.carrier.withdraw(exchange);
  }

  private async endEach(tokens: readonly string[], exchange: Exchange): Promise<void> {
    for (const token of tokens) await this.ending.byToken(token, clientOf(exchange));
  }
}
