import { type CanActivate, type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import { AuthError } from '../../base/errors/auth.error';
import { type Exchange, type HttpRequest, exchangeOf } from '../../base/http/exchange';
import { OriginPolicy } from '../../base/http/origin-policy';
import { transportError } from '../../base/http/transport-error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { MessageService } from '../messages/message.service';
import { refusal } from '../messages/refusal';
import type { User } from '../users/user.entity';
import { type Access, accessOf } from './access';
import { activeSessionOf, setActiveSession } from './active-session';
import { type Delegation, type Delegations, delegationOf, isDelegable, setDelegation } from './delegation';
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
   * For our other guards. `check` throws if the user will not do.
   * @internal
   */
  async admit(context: ExecutionContext, access: Access, check?: (user: User) => void): Promise<boolean> {
    const exchange = exchangeOf(context);
    try {
      if (!exchange) throw new AuthError('not_logged_in');
      const { request, longLived } = exchange;
      const { delegations } = this.sessions;
      const secret =
        delegations && isDelegable(context.getHandler(), context.getClass()) && delegations.carriedBy(request);
      const found = () => (secret ? delegationOf(request, context) : activeSessionOf(request));
      // Used both globally and on the route, the guard runs twice. A socket's session can end between two messages.
      if (longLived || !found()) {
        if (secret) setDelegation(request, context, await this.delegated(delegations, secret, access));
        else await this.authenticate(exchange, access);
      }
      if (access === 'fresh') this.requireFresh(secret ? undefined : activeSessionOf(request)?.session);
      const user = check && found()?.user;
      if (user) check(user);
      return true;
    } catch (error) {
      throw transportError(refusal(error, exchange, this.messages), context);
    }
  }

  /** A browser never sends one by itself, so its origin does not matter. A cookie beside it is not looked at. */
  private async delegated(delegations: Delegations, secret: string, access: Access): Promise<Delegation | undefined> {
    const found = await delegations.find(secret);
    const hold = found && this.sessions.holdOnUser(found.user);
    if (found && !hold) return found;
    if (access === 'optional') return undefined;
    throw hold ? new AuthError(hold.code) : new AuthError('not_logged_in', { message: delegations.refusals.wrong });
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
      if (access !== 'optional') throw hold ? new AuthError(hold.code) : this.notLoggedIn(request);
      if (activeSessionOf(request)) setActiveSession(request, undefined);
      return;
    }
    const renewal = this.sessions.renewalOf(active.session);
    if (renewal) await this.renew(exchange, bearer, active.session, renewal);
    setActiveSession(request, active);
  }

  private notLoggedIn(request: HttpRequest): AuthError {
    const { delegations } = this.sessions;
    const message = delegations?.carriedBy(request) && delegations.refusals.misplaced;
    return new AuthError('not_logged_in', { message });
  }

  private requireFresh(session: Session | undefined): void {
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
