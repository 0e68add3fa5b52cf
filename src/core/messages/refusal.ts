import { AuthError } from '../../base/errors/auth.error';
import { type Exchange, headerOf, setHeader } from '../../base/http/exchange';
import type { MessageService } from './message.service';

/** Sets the headers of an error reply, and answers its language. */
export function startErrorReply(error: AuthError, { request, response }: Exchange, messages: MessageService): string {
  const language = messages.resolve(headerOf(request, 'accept-language'));
  setHeader(response, 'Cache-Control', 'no-store');
  setHeader(response, 'Content-Language', language);
  if (error.retryAfter !== undefined) setHeader(response, 'Retry-After', String(error.retryAfter));
  return language;
}

/** Makes a guard's error ready for a host's route, where our exception filter is not there to finish it. */
export function refusal(error: unknown, exchange: Exchange | undefined, messages: MessageService): unknown {
  if (!(error instanceof AuthError)) return error;
  return messages.localize(error, exchange && startErrorReply(error, exchange, messages));
}
