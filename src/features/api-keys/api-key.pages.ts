import type { ActiveSession } from '../../core/sessions/active-session';
import { PageReplies } from '../../web/pages/page-replies';
import { ACCOUNT_PAGE } from '../../web/pages/page-spec';
import { Active, CurrentVisit, PageController, Shows, ShowsAt, Takes } from '../../web/pages/page.decorator';
import type { Visit } from '../../web/pages/visit';
import { CREATE_PAGE, inputIn, newKeyView } from './api-key.forms';
import { ApiKeyService } from './api-key.service';

@PageController()
export class ApiKeyPages {
  constructor(
    private readonly keys: ApiKeyService,
    private readonly pages: PageReplies,
  ) {}

  @Shows(CREATE_PAGE)
  createPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, CREATE_PAGE);
  }

  @Takes(CREATE_PAGE)
  async create(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    const { key } = await this.keys.create(user.id, inputIn(visit), visit.client);
    return this.pages.sendOnlyChance(visit, newKeyView(visit, key));
  }

  @ShowsAt(ACCOUNT_PAGE, 'api-keys', 'api-keys/revoke')
  revokePage(@CurrentVisit() visit: Visit): void {
    this.pages.redirect(visit, visit.path('account'));
  }

  @Takes(ACCOUNT_PAGE, 'api-keys', 'api-keys/revoke')
  async revoke(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    await this.keys.revoke(user.id, visit.field('apiKey'), visit.client);
    return this.pages.finish(visit, 'account', 'api_key_revoked');
  }
}
