import { AuthError } from '../../../base/errors/auth.error';
import type { ProviderConfig } from '../oauth.options';
import { Outage } from './wire';

const CANCELLED = ['access_denied', 'user_cancelled_authorize'];
const AWAY = ['server_error', 'temporarily_unavailable'];

/** The provider's answer fails a check of our own. Its message is fit for the log. */
export class Refusal extends Error {}

function fault({ name, label }: ProviderConfig, code: 'oauth_failed' | 'oauth_unavailable', reason: string): AuthError {
  const cause = new Error(`oauth.providers.${name}: ${reason}`);
  return new AuthError(code, {
    params: { provider: label },
    cause,
    ...(code === 'oauth_unavailable' && { retryAfter: 5 }),
  });
}

/** Only a code is quoted. A description could repeat a secret, or forge a line of the log. */
const quoted = (code: unknown) => (typeof code === 'string' && /^[a-z_]{1,40}$/i.test(code) ? code : 'an error');

/** For the `error` that a browser has brought back. */
export function faultInCallback(provider: ProviderConfig, error: string): AuthError {
  if (CANCELLED.includes(error)) return new AuthError('oauth_cancelled');
  return fault(provider, AWAY.includes(error) ? 'oauth_unavailable' : 'oauth_failed', `it sent back ${quoted(error)}`);
}

function causesOf(error: unknown): Error[] {
  return error instanceof Error ? [error, ...causesOf(error.cause)] : [];
}

/** The library's errors hold the tokens that they are about, so none is passed on. Its own messages are fixed texts. */
function reasonIn(error: unknown): string {
  const isFit = (cause: Error) =>
    cause instanceof Outage || cause instanceof Refusal || /^OAUTH_/.test(String(Reflect.get(cause, 'code')));
  return causesOf(error).findLast(isFit)?.message ?? 'its answer could not be used';
}

export const faultInDiscovery = (provider: ProviderConfig, error: unknown): AuthError =>
  fault(provider, 'oauth_unavailable', `discovery failed: ${reasonIn(error)}`);

export function faultInLogin(provider: ProviderConfig, error: unknown, endpoint?: string): AuthError {
  const code = causesOf(error).some((cause) => cause instanceof Outage) ? 'oauth_unavailable' : 'oauth_failed';
  return fault(provider, code, endpoint ? `${endpoint} failed: ${reasonIn(error)}` : reasonIn(error));
}

/** For the `error` in the token endpoint's reply, which GitHub sends with status 200. */
export function faultInTokenReply(provider: ProviderConfig, error: unknown): AuthError {
  const advice = error === 'invalid_client' ? '. Check clientId, the secret and authMethod' : '';
  return fault(provider, 'oauth_failed', `the token endpoint answered ${quoted(error)}${advice}`);
}
