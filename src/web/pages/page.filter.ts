import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import { AuthError, type AuthErrorBody } from '../../base/errors/auth.error';
import { type Exchange, httpExchangeOf } from '../../base/http/exchange';
import { MessageService } from '../../core/messages/message.service';
import { startErrorReply } from '../../core/messages/refusal';
import { ErrorReplies } from '../api/error-replies';
import { LoginRedirect } from './login-redirect';
import { PageReplies } from './page-replies';
import { errorView } from './views/message.view';
import { type Visit, Visits } from './visit';

/** Answers every refusal with a page. On our controllers alone, where it comes before the host's global filters. */
@Catch()
export class PageFilter implements ExceptionFilter {
  constructor(
    private readonly visits: Visits,
    private readonly pages: PageReplies,
    private readonly login: LoginRedirect,
    private readonly errors: ErrorReplies,
    private readonly messages: MessageService,
  ) {}

  catch(thrown: unknown, host: ArgumentsHost): Promise<void> {
    return this.answer(thrown, httpExchangeOf(host));
  }

  /** Never rejects: nobody waits for a filter, so that would end the process. */
  async answer(thrown: unknown, exchange: Exchange): Promise<void> {
    try {
      await this.showPage(thrown, this.visits.of(exchange));
    } catch (failure) {
      this.errors.send(failure, exchange);
    }
  }

  private async showPage(thrown: unknown, visit: Visit): Promise<void> {
    if (this.login.answers(thrown, visit)) return;
    const error = this.describe(thrown, visit);
    try {
      // What another site sent is not offered back, ready to submit.
      if (visit.page && error.code !== 'cross_site_request') await this.pages.show(visit, visit.page, error);
      else await this.pages.refuse(visit, error);
    } catch (failure) {
      // The page itself needs what has failed: the database, or a template of the host's.
      this.pages.sendPlain(visit, errorView(visit, this.describe(failure, visit)));
    }
  }

  private describe(thrown: unknown, visit: Visit): AuthErrorBody {
    // A global guard or interceptor of the host's keeps its status.
    if (thrown instanceof HttpException && !(thrown instanceof AuthError)) {
      const statusCode = thrown.getStatus();
      if (statusCode === 429)
        return { statusCode, code: 'too_many_requests', message: visit.text('too_many_requests') };
      return { statusCode, code: statusCode < 500 ? 'request_invalid' : 'system_error', message: thrown.message };
    }
    const error = this.errors.explain(thrown);
    startErrorReply(error, visit, this.messages);
    return error.describe(this.messages.translator(visit.language));
  }
}
