import { type ArgumentsHost, Catch, type ExceptionFilter, Injectable } from '@nestjs/common';
import { AuthError } from '../../base/errors/auth.error';
import { type Exchange, headerOf, httpExchangeOf } from '../../base/http/exchange';
import { SitePaths } from '../../base/http/site-paths';
import { ErrorReplies } from '../api/error-replies';
import { PageReplies } from './page-replies';
import { returnAddress } from './return-address';
import { type Visit, Visits } from './visit';

@Injectable()
export class LoginRedirect {
  constructor(
    private readonly pages: PageReplies,
    private readonly paths: SitePaths,
  ) {}

  /** If logging in, or what a held session must do, would cure the error, sends the browser there and answers true. */
  answers(error: unknown, visit: Visit): boolean {
    if (!(error instanceof AuthError)) return false;
    const isStale = error.code === 'fresh_login_required';
    const page = isStale || error.code === 'not_logged_in' ? 'login' : visit.catalog.askedFor(error.code);
    if (!page || !visit.isOn(page)) return false;
    const next = visit.submitted ? this.afterForm(visit, isStale) : this.addressOf(visit);
    this.pages.redirect(visit, visit.path(page, { next, confirm: isStale ? '1' : undefined }));
    return true;
  }

  /** A user who was only asked to confirm comes back to the form. It is not sent again for them. */
  private afterForm({ page, next, path }: Visit, isStale: boolean): string | undefined {
    return isStale && page ? path(page.name, { next }) : next;
  }

  /** The request's address as the browser sees it: a proxy may have taken the path of `site.url` off it. */
  private addressOf({ request, config }: Visit): string | undefined {
    const { originalUrl, url = '' } = request as { originalUrl?: string; url?: string };
    const path = originalUrl ?? url;
    const base = this.paths.proxyPath();
    return returnAddress(path.startsWith(`${base}/`) ? path : base + path, config.site.url);
  }
}

const opensPage = ({ request }: Exchange) =>
  (request.method === 'GET' || request.method === 'HEAD') && headerOf(request, 'accept')?.includes('text/html');

/**
 * Beside `SessionGuard` on a page of yours, it sends a logged-out browser to the login page, which sends it back.
 * Beside `@FreshSession()`, it does the same for one whose login is too old.
 * Requests that do not open a page get the usual JSON error.
 */
@Catch(AuthError)
export class LoginRedirectFilter implements ExceptionFilter {
  /** @internal */
  constructor(
    private readonly visits: Visits,
    private readonly login: LoginRedirect,
    private readonly errors: ErrorReplies,
  ) {}

  catch(error: AuthError, host: ArgumentsHost): void {
    if (host.getType() !== 'http') throw error;
    const exchange = httpExchangeOf(host);
    if (!opensPage(exchange) || !this.login.answers(error, this.visits.of(exchange))) this.errors.send(error, exchange);
  }
}
