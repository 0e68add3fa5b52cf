import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import { AuthError, type AuthErrorBody, hasCode } from '../../../base/errors/auth.error';
import { httpExchangeOf } from '../../../base/http/exchange';
import { ErrorReplies } from '../../../web/api/error-replies';
import { leaveNotice } from '../../../web/pages/notice';
import { PageReplies } from '../../../web/pages/page-replies';
import type { PageSpec } from '../../../web/pages/page-spec';
import { PageFilter } from '../../../web/pages/page.filter';
import { links } from '../../../web/pages/views/parts';
import { type Visit, Visits } from '../../../web/pages/visit';
import type { Errand } from '../trips';
import { spareHostSession } from './cookies';
import { Departures, errandIn } from './departures';
import { asPagesNext, telling } from './destination';
import { Homecomings } from './homecomings';

/** Where the errand began, with what it must hand on. */
function originOf(visit: Visit, { purpose }: Errand) {
  if (purpose === 'link') return { page: 'account', query: { next: undefined } } as const;
  return { page: 'login', query: { next: visit.next, confirm: purpose === 'confirm' ? '1' : undefined } } as const;
}

function troublePage(errand: Errand): PageSpec {
  const form = (visit: Visit, error?: AuthErrorBody) => {
    const { page, query } = originOf(visit, errand);
    // Somebody else may have registered the address, and left its owner no way in but a reset.
    const more = error?.code === 'oauth_email_taken' ? (['forgot-password'] as const) : [];
    return { fields: [], submit: false as const, footer: links(visit, [page, ...more], query) };
  };
  return { name: 'message', title: 'page_error', access: 'public', unblocked: true, form };
}

/** Answers what goes wrong on the way to a provider or back: to the app that asked, or else on a page. */
@Catch()
export class TroubleFilter implements ExceptionFilter {
  constructor(
    private readonly visits: Visits,
    private readonly departures: Departures,
    private readonly homecomings: Homecomings,
    private readonly pages: PageReplies,
    private readonly filter: PageFilter,
    private readonly errors: ErrorReplies,
  ) {}

  /** Never rejects: nobody waits for a filter, so that would end the process. */
  async catch(thrown: unknown, host: ArgumentsHost): Promise<void> {
    const exchange = httpExchangeOf(host);
    try {
      await this.answer(thrown, this.visits.of(exchange));
    } catch (failure) {
      this.errors.send(failure, exchange);
    }
  }

  private async answer(thrown: unknown, visit: Visit): Promise<void> {
    const errand = this.departures.tripOf(visit) ?? errandIn(visit);
    visit.next = asPagesNext(visit, errand.next);
    spareHostSession(visit);
    const address = this.addressFor(thrown, visit, errand);
    if (address === undefined) {
      visit.page = troublePage(errand);
      await this.filter.answer(thrown, visit);
    } else if (errand.challenge !== undefined || errand.purpose === 'login') {
      this.pages.redirect(visit, address);
    } else {
      // This browser is logged in, and must be seen to be.
      await this.homecomings.sendOn(visit, address);
    }
  }

  /** Where the browser is to go, unless it is shown the error here. */
  private addressFor(thrown: unknown, visit: Visit, errand: Errand): string | undefined {
    const { next, tellsNext } = errand;
    // A global guard of the host's keeps its own answer.
    if (thrown instanceof HttpException && !(thrown instanceof AuthError)) return undefined;
    if (next && (tellsNext || !visit.config.routes.pages))
      return telling(next, visit.config, 'error', this.errors.explain(thrown).code);
    const { page, query } = originOf(visit, errand);
    if (!hasCode(thrown, 'oauth_cancelled', 'not_logged_in') || !visit.isOn(page)) return undefined;
    // Providers say the same when their own policy refuses somebody, who must not be left to wonder.
    if (hasCode(thrown, 'oauth_cancelled')) leaveNotice(visit, 'oauth_cancelled');
    return visit.path(page, query);
  }
}
