import type { ActiveSession } from '../../core/sessions/active-session';
import { PageReplies } from '../../web/pages/page-replies';
import { ACCOUNT_PAGE, type PageSpec } from '../../web/pages/page-spec';
import { Active, CurrentVisit, PageController, Shows, Takes } from '../../web/pages/page.decorator';
import { links } from '../../web/pages/views/parts';
import type { Visit } from '../../web/pages/visit';
import { DeviceActions } from './device.actions';

const LOGOUT: PageSpec = {
  name: 'logout',
  title: 'page_logout',
  route: 'logout',
  access: 'public',
  unblocked: true,
  form: (visit) => ({ hidden: { next: visit.next }, fields: [], footer: links(visit, ['account']) }),
};

@PageController()
export class DevicePages {
  constructor(
    private readonly actions: DeviceActions,
    private readonly pages: PageReplies,
  ) {}

  @Shows(LOGOUT)
  logoutPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, LOGOUT);
  }

  @Takes(LOGOUT)
  async logout(@CurrentVisit() visit: Visit): Promise<void> {
    const code = await this.actions.logout(visit);
    if (visit.next) this.pages.onward(visit);
    else await this.pages.finish(visit, 'login', code);
  }

  @Takes(ACCOUNT_PAGE, 'sessions')
  async endSession(@CurrentVisit() visit: Visit, @Active() { session }: ActiveSession): Promise<void> {
    return this.pages.finish(visit, 'account', await this.actions.end(visit.field('id'), session, visit));
  }

  @Takes(ACCOUNT_PAGE, 'logout-all')
  async logoutAll(@CurrentVisit() visit: Visit, @Active() { session }: ActiveSession): Promise<void> {
    return this.pages.finish(visit, 'login', await this.actions.logoutAll(session, visit));
  }
}
