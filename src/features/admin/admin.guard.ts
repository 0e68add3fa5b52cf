import {
  type CanActivate,
  type ExecutionContext,
  Inject,
  Injectable,
  UseGuards,
  applyDecorators,
} from '@nestjs/common';
import { AuthError } from '../../base/errors/auth.error';
import { type AuthClient, clientOf } from '../../base/http/auth-client';
import { type Exchange, httpExchangeOf } from '../../base/http/exchange';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import type { RouteName } from '../../base/options/routes.options';
import { activeSessionOf } from '../../core/sessions/active-session';
import { isFresh } from '../../core/sessions/session-lifetime';
import type { User } from '../../core/users/user.entity';
import { Endpoint } from '../../web/api/endpoint.decorator';
import type { EndpointSpec } from '../../web/api/route-spec';
import { visitOf } from '../../web/pages/visit';

export const isAdmin = (user: User | undefined, { admin }: AuthConfig): boolean =>
  admin && user?.status === 'active' && user.roles?.includes(admin.role) === true;

/** For an admin's calls to the services. Their language is left out, since any mail is to somebody else. */
export function asAdmin(exchange: Exchange): AuthClient {
  const { ip, userAgent, deviceId, sessionId } = clientOf(exchange);
  return { ip, userAgent, deviceId, sessionId, actorId: activeSessionOf(exchange.request)?.user.id };
}

/** Follows `SessionGuard`. Anything but a GET needs a fresh session, so no new route can forget that. */
@Injectable()
export class AdminGuard implements CanActivate {
  constructor(@Inject(AUTH_CONFIG) private readonly config: AuthConfig) {}

  canActivate(context: ExecutionContext): boolean {
    const { request } = httpExchangeOf(context);
    const active = activeSessionOf(request);
    if (!active || !isAdmin(active.user, this.config)) throw new AuthError('forbidden');
    if (request.method === 'GET' || request.method === 'HEAD' || isFresh(active.session, this.config)) return true;
    // So that the admin comes back to the form's `next`, which knows whom it was about.
    const visit = visitOf(request);
    if (visit) visit.page = undefined;
    throw new AuthError('fresh_login_required');
  }
}

export function AdminEndpoint(name: RouteName, spec: Omit<EndpointSpec, 'access'>): MethodDecorator {
  const own = spec.method === 'GET' ? (['request_invalid'] as const) : (['fresh_login_required'] as const);
  const errors = [...(spec.errors ?? []), ...own, 'forbidden' as const];
  return applyDecorators(Endpoint(name, { ...spec, access: 'session', errors }), UseGuards(AdminGuard));
}
