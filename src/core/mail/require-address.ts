import { fieldError } from '../../base/errors/auth.error';
import { type AuthClient, RequestClient } from '../../base/http/auth-client';
import { spellingsOf } from '../users/email-address';

/**
 * Nobody should wait for mail to what is no address. Only the form is judged, so this tells nothing about accounts.
 * Outside a request, a value that is missing matches nobody, as in every look-up.
 */
export function requireAddress(email: unknown, client: AuthClient): void {
  const wasTyped = client instanceof RequestClient || (typeof email === 'string' && email !== '');
  if (wasTyped && spellingsOf(email).length === 0) throw fieldError('email', 'email_invalid');
}
