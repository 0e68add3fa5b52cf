import { Inject, Injectable } from '@nestjs/common';
import { Keyring } from '../../../base/crypto/keyring';
import { clientOf } from '../../../base/http/auth-client';
import { cookieAttributes, readCookies, writeCookie } from '../../../base/http/cookies';
import type { Exchange, HttpRequest } from '../../../base/http/exchange';
import { AUTH_CONFIG, type AuthConfig, cookieNamed } from '../../../base/options/auth.config';
import type { Id } from '../../../base/validation/arguments';
import { Handover } from '../../../core/sessions/handover';
import { SessionLookup } from '../../../core/sessions/session-lookup';
import { TokenCarrier } from '../../../core/sessions/token-carrier';
import { asAdmin } from '../admin.guard';
import { type Impersonation, Impersonations } from './impersonations';

/** The admin's token opens only beside the lent one, so neither cookie is a way back alone. */
const purposeOf = (lentToken: string) => `way back from ${lentToken}`;

const cookieName = (config: AuthConfig) => cookieNamed('gatehouse_admin', config);

export const wayBackIn = (request: HttpRequest, config: AuthConfig): string | undefined =>
  readCookies(request, cookieName(config)).at(-1);

/** Swaps a browser's session for the lent one, and back. A bearer client holds both tokens itself. */
@Injectable()
export class ImpersonationActions {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly impersonations: Impersonations,
    private readonly lookup: SessionLookup,
    private readonly carrier: TokenCarrier,
    private readonly keyring: Keyring,
    handover: Handover,
  ) {
    // A logout, or another login, ends the admin's own session too.
    if (config.admin) handover.takeHidden = (exchange) => this.takeWayBack(exchange);
  }

  async start(userId: Id, exchange: Exchange): Promise<Impersonation & { bearer: boolean }> {
    const { bearer } = this.carrier.read(exchange.request);
    const own = this.lookup.tokenOf(exchange.request) ?? '';
    const lent = await this.impersonations.start(userId, asAdmin(exchange));
    if (!bearer) {
      await this.carrier.give(exchange, lent.token, lent.session);
      this.keepWayBack(exchange, this.keyring.seal(purposeOf(lent.token), own));
    }
    return { ...lent, bearer };
  }

  /** It also gives the admin's session back once the lent one has expired. Any other session is left as it is. */
  async stop(exchange: Exchange): Promise<void> {
    const { request } = exchange;
    const { bearer } = this.carrier.read(request);
    const held = await this.lookup.findCarried(request);
    if (held && held.session.impersonatorId === undefined) return;
    if (held)
      await this.impersonations.settle({ sessionId: held.session.id }, { all: true, client: clientOf(exchange) });
    if (bearer) return;
    const token = this.takeWayBack(exchange);
    const own = token && (await this.lookup.findCarried(request, [token]));
    if (!own) return this.carrier.withdraw(exchange);
    await this.impersonations.settle({ userId: own.user.id });
    await this.carrier.give(exchange, token, own.session);
  }

  private takeWayBack(exchange: Exchange): string | undefined {
    const { tokens, bearer } = this.carrier.read(exchange.request);
    const sealed = wayBackIn(exchange.request, this.config);
    if (bearer || !sealed) return undefined;
    this.keepWayBack(exchange, '');
    return tokens.map((lent) => this.keyring.open(purposeOf(lent), sealed)?.text).find(Boolean);
  }

  private keepWayBack({ response }: Exchange, value: string): void {
    const attributes = { ...cookieAttributes(this.config), httpOnly: true, ...(!value && { maxAge: 0 }) };
    if (response) writeCookie(response, cookieName(this.config), value, attributes);
  }
}
