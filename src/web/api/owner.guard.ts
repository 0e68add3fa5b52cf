import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { AuthError } from '../../base/errors/auth.error';
import { httpExchangeOf } from '../../base/http/exchange';
import { accessOf, needsSession } from '../../core/sessions/access';
import { activeSessionOf } from '../../core/sessions/active-session';
import { routeNameOf } from './route-name';

/** On our routes, an admin who is impersonating a user may look, and change the profile. All else is refused by default. */
@Injectable()
export class OwnerGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    const { request } = httpExchangeOf(context);
    if (activeSessionOf(request)?.session.impersonatorId === undefined) return true;
    const isLooking = request.method === 'GET' || request.method === 'HEAD';
    if (isLooking || !needsSession(accessOf(context)) || routeNameOf(context.getHandler()) === 'me') return true;
    throw new AuthError('impersonation_refused');
  }
}
