import { type HtmlValue, html } from '../../../base/html/html';
import { phrase } from '../../../core/messages/phrase';
import { PageReplies } from '../../../web/pages/page-replies';
import { CurrentVisit, PageController, Takes } from '../../../web/pages/page.decorator';
import { buttonForm } from '../../../web/pages/views/parts';
import type { Visit } from '../../../web/pages/visit';
import { ImpersonationActions, wayBackIn } from '../impersonation/impersonation.actions';
import { AdminTakes, USER } from './frame';

const STOP = 'admin/stop-impersonating';

/** It stays after the lent session has expired: the browser then looks logged out, but still holds the admin's. */
export function impersonationBanner(visit: Visit): HtmlValue {
  const { user, session } = visit.active() ?? {};
  const isOn = visit.isRouteOn('admin/impersonation');
  if (session ? session.impersonatorId === undefined : !isOn || !wayBackIn(visit.request, visit.config))
    return undefined;
  const text =
    user &&
    session &&
    phrase(visit.text('page_impersonating'), { email: user.email, time: visit.time(session.expiresAt) });
  return html`<div class="gh-card gh-banner${text && ' gh-wide'}" role="note">
    ${text && html`<p>${text.html}</p>`} ${buttonForm(visit, STOP, 'page_stop_impersonating')}
  </div>`;
}

@PageController()
export class ImpersonationPages {
  constructor(
    private readonly actions: ImpersonationActions,
    private readonly pages: PageReplies,
  ) {}

  @AdminTakes(USER, 'admin/impersonate', 'admin/impersonation')
  async start(@CurrentVisit() visit: Visit): Promise<void> {
    await this.actions.start(visit.field('id'), visit);
    this.pages.redirect(visit, visit.path('account'));
  }

  /** It needs no session, since the lent one may have expired. */
  @Takes({ ...USER, access: 'public' }, 'admin/impersonation', STOP)
  async stop(@CurrentVisit() visit: Visit): Promise<void> {
    await this.actions.stop(visit);
    return this.pages.finish(visit, 'admin/users', 'impersonation_ended');
  }
}
