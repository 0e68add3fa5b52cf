export { Permissions, Roles } from './role.guard';
export { RoleService } from './role.service';
export type { RolesOptions } from './roles.names';
