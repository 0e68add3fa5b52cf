import { AuthError } from '../../../base/errors/auth.error';
import type { AuthClient } from '../../../base/http/auth-client';
import type { AuthEvent } from '../../../core/events/auth-event';

const OPEN_FIELDS = ['language', 'profile', 'metadata'];

function isOpen(event: AuthEvent, { sessionId }: AuthClient): boolean {
  if (event.name === 'account.updated') return event.fields.every((field) => OPEN_FIELDS.includes(field));
  if (event.name === 'session.ended') return event.sessionId === sessionId;
  return event.name === 'login.failed' || event.name.startsWith('role.');
}

/**
 * Undoes, from inside its transaction, a change that a route of the host's makes to the impersonated account through
 * our services. It lists what is allowed, so that no new kind of credential can be forgotten.
 */
export function refuseOwnersChange(event: AuthEvent, client: AuthClient): void {
  if (event.user && event.user.id === client.impersonatedId && !isOpen(event, client))
    throw new AuthError('impersonation_refused');
}
