import { html } from '../../../base/html/html';
import { PageReplies } from '../../../web/pages/page-replies';
import { CurrentVisit, PageController } from '../../../web/pages/page.decorator';
import type { Visit } from '../../../web/pages/visit';
import { UserStore } from '../../../core/users/user.store';
import { History } from '../history';
import { UserSearch } from '../user-search';
import { charts } from './chart';
import { AUDIT, AdminShows, OVERVIEW, adminView, queryIn } from './frame';
import { adminIn, auditTable, choices, filterForm, pager } from './parts';

@PageController()
export class AdminHistoryPages {
  constructor(
    private readonly history: History,
    private readonly users: UserStore,
    private readonly search: UserSearch,
    private readonly pages: PageReplies,
  ) {}

  @AdminShows(OVERVIEW)
  async overview(@CurrentVisit() visit: Visit): Promise<void> {
    const { audit, site } = visit.config;
    const content = html`<p class="gh-intro">The last 30 days, in ${site.timezone}.</p>
      ${charts(await this.history.byDay(), audit.enabled)}`;
    return this.pages.send(visit, adminView(visit, OVERVIEW, 'Overview', content));
  }

  @AdminShows(AUDIT)
  async trail(@CurrentVisit() visit: Visit): Promise<void> {
    const query = queryIn(visit, ['user', 'event', 'from', 'to', 'after']);
    const { user, ...others } = query;
    const userId = user?.includes('@') ? (await this.users.find({ email: user }))?.user.id : user;
    const { items, next } = await this.history.trail({ ...others, ...(user && { userId }) });
    const known = await this.search.byIds(items.flatMap((entry) => [entry.userId ?? [], adminIn(entry) ?? []].flat()));
    const filters = filterForm(visit, AUDIT.name, [
      { name: 'user', label: "User's address or id", type: 'text', literal: true },
      { name: 'event', label: 'Event', type: 'select', options: choices(await this.history.eventNames()) },
      { name: 'from', label: 'From', type: 'date' },
      { name: 'to', label: 'To', type: 'date' },
    ]);
    const off =
      !visit.config.audit.enabled && html`<p class="gh-intro">The option audit is off, so nothing new is recorded.</p>`;
    const content = [off, filters, auditTable(visit, items, known, true), pager(visit, AUDIT.name, query, next)];
    return this.pages.send(visit, adminView(visit, AUDIT, 'Audit trail', content));
  }
}
