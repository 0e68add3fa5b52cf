import type { ActiveSession } from '../../../core/sessions/active-session';
import { PageReplies } from '../../../web/pages/page-replies';
import { ACCOUNT_PAGE } from '../../../web/pages/page-spec';
import { Active, CurrentVisit, PageController, ShowsAt, Takes } from '../../../web/pages/page.decorator';
import { onwardView } from '../../../web/pages/views/message.view';
import type { Visit } from '../../../web/pages/visit';
import { Links } from '../links';
import { Departures } from './departures';
import { destination } from './destination';

@PageController()
export class IdentityPages {
  constructor(
    private readonly departures: Departures,
    private readonly links: Links,
    private readonly pages: PageReplies,
  ) {}

  /** With a page, since our policy stops a form that is redirected to another site. */
  @Takes(ACCOUNT_PAGE, 'oauth/link')
  async link(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    const url = await this.departures.toLink(visit, visit.field('provider'), user.id, {});
    return this.pages.send(visit, onwardView(visit, url));
  }

  @Takes(ACCOUNT_PAGE, 'identities', 'identities/unlink')
  async unlink(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    await this.links.unlink(user.id, visit.field('identity'), visit.client);
    return this.pages.finish(visit, 'account', 'identity_unlinked');
  }

  @ShowsAt(ACCOUNT_PAGE, 'oauth/link')
  linkPage(@CurrentVisit() visit: Visit): void {
    this.pages.redirect(visit, visit.path('account'));
  }

  @ShowsAt(ACCOUNT_PAGE, 'identities', 'identities/unlink')
  unlinkPage(@CurrentVisit() visit: Visit): void {
    this.linkPage(visit);
  }

  /** The last step to a `next` at a trusted origin, after pages of ours. */
  @ShowsAt(ACCOUNT_PAGE, 'oauth', 'oauth/onward')
  onward(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.send(
      visit,
      onwardView(visit, destination(visit.field('to'), visit.config) ?? visit.path('account')),
    );
  }
}
