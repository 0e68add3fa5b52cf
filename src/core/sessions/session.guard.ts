import { type CanActivate, type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import { AuthError } from '../../base/errors/auth.error';
import { type Exchange, exchangeOf } from '../../base/http/exchange';
import { OriginPolicy } from '../../base/http/origin-policy';
import { transportError } from '../../base/http/transport-error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { MessageService } from '../messages/message.service';
import { refusal } from '../messages/refusal';
import { type Access, accessOf } from './access';
import { type ActiveSession, activeSessionOf, setActiveSession } from './active-session';
import { isFresh } from './session-lifetime';
import { SessionLookup } from './session-lookup';
import type { Session } from './session.entity';
import { TokenCarrier } from './token-carrier';

/** Lets logged-in users through, on HTTP routes, GraphQL resolvers and WebSocket gateways. It refuses all else. */
@Injectable()
export class SessionGuard implements CanActivate {
  /** @internal */
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly sessions: SessionLookup,
    private readonly carrier: TokenCarrier,
    private readonly origins: OriginPolicy,
    private readonly messages: MessageService,
  ) {}

  canActivate(context: ExecutionContext): Promise<boolean> {
    const access = accessOf(context);
    return access === 'public' ? Promise.resolve(true) : this.admit(context, access);
  }

  /**
   * For our other guards. `check` throws if the session will not do.
   * @internal
   */
  async admit(context: ExecutionContext, access: Access, check?: (active: ActiveSession) => void): Promise<boolean> {
    const exchange = exchangeOf(context);
    try {
      if (!exchange) throw new AuthError('not_logged_in');
      // Used both globally and on the route, the guard runs twice. A socket's session can end between two messages.
      if (exchange.longLived || !activeSessionOf(exchange.request)) await this.authenticate(exchange, access);
      if (access === 'fresh') this.requireFresh(exchange);
      const active = check && activeSessionOf(exchange.request);
      if (active) check(active);
      return true;
    } catch (error) {
      throw transportError(refusal(error, exchange, this.messages), context);
    }
  }

  private async authenticate(exchange: Exchange, access: Access): Promise<void> {
    const { request } = exchange;
    const { tokens, bearer } = this.carrier.read(request);
    if (tokens.length > 0 && !bearer && this.origins.isCrossSiteChange(exchange)) {
      throw new AuthError('cross_site_request');
    }
    const active = await this.sessions.findCarried(request, tokens);
    const hold = active && access !== 'held' ? this.sessions.holdOn(active) : undefined;
    if (!active || hold) {
      if (access !== 'optional') throw new AuthError(hold?.code ?? 'not_logged_in');
      if (activeSessionOf(request)) setActiveSession(request, undefined);
      return;
    }
    const renewal = this.sessions.renewalOf(active.session);
    if (renewal) await this.renew(exchange, bearer, active.session, renewal);
    setActiveSession(request, active);
  }

  private requireFresh({ request }: Exchange): void {
    const session = activeSessionOf(request)?.session;
    if (!session || !isFresh(session, this.config)) throw new AuthError('fresh_login_required');
  }

  private async renew(exchange: Exchange, bearer: boolean, session: Session, expiresAt: Date): Promise<void> {
    // Renewing the row where the cookie cannot follow would leave the cookie to expire first.
    if (!bearer && session.remember && !exchange.response) return;
    const token = this.sessions.tokenOf(exchange.request);
    if ((await this.sessions.renew(session, expiresAt)) && token && !bearer)
      this.carrier.refresh(exchange, token, session);
  }
}
