import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException, Injectable, Logger } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { AuthError, reasonOf } from '../../base/errors/auth.error';
import { type Exchange, httpExchangeOf, isAnswered, rawOf } from '../../base/http/exchange';
import { MessageService } from '../../core/messages/message.service';
import { startErrorReply } from '../../core/messages/refusal';

const REPEAT_LOG_AFTER_MS = 5000;

/** Writes our error replies. */
@Injectable()
export class ErrorReplies {
  private readonly logger = new Logger('Gatehouse');
  private lastLogged = { reason: '', at: 0 };

  constructor(
    private readonly adapters: HttpAdapterHost,
    private readonly messages: MessageService,
  ) {}

  /** What to tell the client. What went wrong on our side is logged, and the client hears only `system_error`. */
  explain(thrown: unknown): AuthError {
    if (thrown instanceof AuthError && !thrown.cause) return thrown;
    const reason = reasonOf(thrown);
    // An outage fails every request in the same way.
    if (reason !== this.lastLogged.reason || Date.now() - this.lastLogged.at > REPEAT_LOG_AFTER_MS) {
      this.lastLogged = { reason, at: Date.now() };
      this.logger.error(reason, thrown instanceof Error && !(thrown instanceof AuthError) ? thrown.stack : undefined);
    }
    return thrown instanceof AuthError ? thrown : new AuthError('system_error', { retryAfter: 1 });
  }

  /** Never throws, since it is the last resort of every filter. */
  send(thrown: unknown, exchange: Exchange): void {
    try {
      if (isAnswered(exchange.response)) this.explain(thrown);
      else this.write(thrown, exchange);
    } catch (failure) {
      this.logger.error(`An error could not be answered: ${reasonOf(failure)}`);
      if (!isAnswered(exchange.response)) rawOf(exchange.response)?.writeHead(503).end();
    }
  }

  private write(thrown: unknown, exchange: Exchange): void {
    const { httpAdapter } = this.adapters;
    // A global guard or interceptor of the host's has its own say.
    if (thrown instanceof HttpException && !(thrown instanceof AuthError)) {
      const [statusCode, body] = [thrown.getStatus(), thrown.getResponse()];
      httpAdapter.reply(exchange.response, typeof body === 'string' ? { statusCode, message: body } : body, statusCode);
      return;
    }
    const error = this.explain(thrown);
    const body = error.describe(this.messages.translator(startErrorReply(error, exchange, this.messages)));
    httpAdapter.reply(exchange.response, body, body.statusCode);
  }
}

/** On our controllers alone, where it comes before the host's global filters. */
@Catch()
export class ApiFilter implements ExceptionFilter {
  constructor(private readonly replies: ErrorReplies) {}

  catch(thrown: unknown, host: ArgumentsHost): void {
    this.replies.send(thrown, httpExchangeOf(host));
  }
}
