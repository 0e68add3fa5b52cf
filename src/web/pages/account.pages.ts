import { PageReplies } from './page-replies';
import { ACCOUNT_PAGE } from './page-spec';
import { CurrentVisit, PageController, Shows } from './page.decorator';
import type { Visit } from './visit';

@PageController()
export class AccountPages {
  constructor(private readonly pages: PageReplies) {}

  @Shows(ACCOUNT_PAGE)
  accountPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, ACCOUNT_PAGE);
  }
}
