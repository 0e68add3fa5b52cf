import type { AuthConfig } from '../../base/options/auth.config';
import type { RouteName } from '../../base/options/routes.options';
import { needsSession } from '../../core/sessions/access';
import type { Feature } from '../../web/feature';
import { invitations } from '../invitations/invitations.feature';
import { management } from '../management/management.feature';
import { passwordLogin } from '../password-login/password-login.feature';
import { declaredRoles } from '../roles/declared-roles';
import { roles } from '../roles/roles.feature';
import { GatehouseAdminIndexes1797724800010, GatehouseImpersonations1797724800009 } from './1797724800009-admin';
import { AdminInvitations } from './admin-invitations';
import { ERRORS, OPTIONS, REPLIES } from './admin.names';
import { AdminService } from './admin.service';
import { History } from './history';
import { ImpersonationWatch } from './impersonation/impersonation-watch';
import { ImpersonationActions } from './impersonation/impersonation.actions';
import { ImpersonationController } from './impersonation/impersonation.controller';
import { ImpersonationStore } from './impersonation/impersonation.store';
import { Impersonations } from './impersonation/impersonations';
import { LastAdmin } from './last-admin';
import { AdminRow } from './pages/admin.row';
import { AdminHistoryPages } from './pages/history.pages';
import { ImpersonationPages, impersonationBanner } from './pages/impersonation.pages';
import { AdminInvitationPages } from './pages/invitation.pages';
import { AdminUserPages } from './pages/user.pages';
import { AdminHistoryController } from './routes/history.controller';
import { AdminInvitationsController } from './routes/invitations.controller';
import { AdminUsersController } from './routes/users.controller';
import { UserActions } from './user-actions';
import { UserHelp } from './user-help';
import { UserReports } from './user-report';
import { UserSearch } from './user-search';

function isOn(config: AuthConfig, route?: RouteName): boolean {
  if (!config.admin) return false;
  if (route === 'admin/impersonation') return config.admin.impersonation;
  return route !== 'admin/invitations' || config.invitations !== false;
}

export const admin: Feature = {
  needs: [roles, invitations, management, passwordLogin],
  options: OPTIONS,
  isOn,
  conflictIn: (config) =>
    config.admin && !declaredRoles(config).includes(config.admin.role)
      ? `admin.role: must be one of the option roles, as in roles: { ${config.admin.role}: [] }`
      : undefined,
  errors: ERRORS,
  replies: REPLIES,
  routeErrors: (config, { name, method, access }) => [
    ...(name === 'delete-account' ? (['last_admin'] as const) : []),
    ...(isOn(config, 'admin/impersonation') && method !== 'GET' && needsSession(access)
      ? (['impersonation_refused'] as const)
      : []),
  ],
  tables: ['impersonations'],
  migrations: [GatehouseImpersonations1797724800009],
  indexes: [GatehouseAdminIndexes1797724800010],
  providers: [
    ...[LastAdmin, UserSearch, UserReports, UserHelp, UserActions, History, AdminInvitations],
    ...[ImpersonationStore, Impersonations, ImpersonationWatch, ImpersonationActions, AdminService],
  ],
  controllers: [AdminUsersController, AdminHistoryController, AdminInvitationsController, ImpersonationController],
  pageControllers: [AdminHistoryPages, AdminUserPages, AdminInvitationPages, ImpersonationPages],
  answerPages: ['admin/confirm'],
  assets: ['admin.css'],
  accountRows: AdminRow,
  banner: impersonationBanner,
};
