import type { AuthSuccessCode } from '../../../base/errors/codes';
import { USER_STATUSES } from '../../../core/users/user.entity';
import { UserStore } from '../../../core/users/user.store';
import { leaveNotice } from '../../../web/pages/notice';
import { PageReplies } from '../../../web/pages/page-replies';
import { CurrentVisit, PageController } from '../../../web/pages/page.decorator';
import type { Visit } from '../../../web/pages/visit';
import { declaredRoles } from '../../roles/declared-roles';
import { RoleService } from '../../roles/role.service';
import { asAdmin, isAdmin } from '../admin.guard';
import { UserActions } from '../user-actions';
import { UserReports } from '../user-report';
import { UserSearch } from '../user-search';
import { AdminShows, AdminTakes, USER, USERS, adminView, confirmView, queryIn } from './frame';
import { adminIn, choices, filterForm, pager, tickedRoles, userPath } from './parts';
import { userContent, usersTable } from './user.views';

@PageController()
export class AdminUserPages {
  constructor(
    private readonly users: UserStore,
    private readonly search: UserSearch,
    private readonly reports: UserReports,
    private readonly actions: UserActions,
    private readonly roles: RoleService,
    private readonly pages: PageReplies,
  ) {}

  @AdminShows(USERS)
  async list(@CurrentVisit() visit: Visit): Promise<void> {
    const query = queryIn(visit, ['search', 'status', 'role', 'after']);
    const { items, next } = await this.search.find(query);
    const hasNames = visit.features.some((feature) => 'chosenControl' in feature);
    const filters = filterForm(visit, USERS.name, [
      {
        name: 'search',
        label: hasNames ? 'Start of address or name, or id' : 'Start of address, or id',
        type: 'text',
        literal: true,
      },
      { name: 'status', label: 'Status', type: 'select', options: choices(USER_STATUSES) },
      { name: 'role', label: 'Role', type: 'select', options: choices(declaredRoles(visit.config)) },
    ]);
    const content = [filters, usersTable(visit, items), pager(visit, USERS.name, query, next)];
    return this.pages.send(visit, adminView(visit, USERS, 'Users', content));
  }

  /** A browser is left at this address, with no id, after a question or a refusal. */
  @AdminShows(USER)
  async show(@CurrentVisit() visit: Visit): Promise<void> {
    if (!visit.values.has('id')) return this.list(visit);
    const report = await this.reports.of(visit.field('id'));
    const known = await this.search.byIds(report.activity.flatMap((entry) => adminIn(entry) ?? []));
    return this.pages.send(
      visit,
      adminView(visit, USER, report.user.email, userContent(visit, report, this.actions.all, known)),
    );
  }

  @AdminTakes(USER)
  async act(@CurrentVisit() visit: Visit): Promise<void> {
    const [{ user }, name] = [await this.users.get(visit.field('id')), visit.field('action')];
    const lost = user.roles?.filter((role) => !tickedRoles(visit).includes(role)) ?? [];
    const { label, warning } =
      name === 'roles'
        ? {
            label: 'Save roles',
            warning: lost.length > 0 ? `These roles will be taken away: ${lost.join(', ')}.` : undefined,
          }
        : this.actions.named(name);
    if (warning && !visit.values.has('sure'))
      return this.pages.send(visit, confirmView(visit, USER.name, label, user.email, warning));
    leaveNotice(visit, await this.run(visit, name, user.id));
    const onward = name === 'delete' ? visit.path(USERS.name) : userPath(visit, user.id);
    const hasLeft = user.id === visit.active()?.user.id && !isAdmin((await this.users.find(user))?.user, visit.config);
    this.pages.redirect(visit, hasLeft ? visit.path('account') : onward);
  }

  private async run(visit: Visit, name: string, userId: number): Promise<AuthSuccessCode> {
    if (name !== 'roles') return this.actions.run(name, userId, asAdmin(visit));
    await this.roles.set(userId, tickedRoles(visit), asAdmin(visit));
    return 'roles_changed';
  }
}
