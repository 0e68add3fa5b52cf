import type { Feature } from '../../web/feature';
import { GatehouseRoles1797724800007 } from './1797724800007-roles';
import { DemandCheck } from './demand-check';
import { IMPORTED_ROLES } from './imported-roles';
import { RoleChanges, USER_ROLES } from './role-changes';
import { RoleService } from './role.service';
import { ERRORS, OPTIONS } from './roles.names';

export const roles: Feature = {
  options: OPTIONS,
  isOn: (config) => config.roles !== false,
  errors: ERRORS,
  tables: ['userRoles'],
  migrations: [GatehouseRoles1797724800007],
  providers: [RoleChanges, RoleService, DemandCheck],
  imported: IMPORTED_ROLES,
  userExtras: [USER_ROLES],
};
