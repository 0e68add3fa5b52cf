import type { ImportedRows } from '../../core/users/imported-rows';
import { roleAmong } from './declared-roles';
import { ROLE_NAME } from './roles.names';

/** One that is not declared is stored too, in lower case, and counts from when it is. A number is a key, and no name. */
export const IMPORTED_ROLES: ImportedRows = {
  what: 'role',
  table: 'userRoles',
  rowsOf({ roles }, options) {
    const names = roles.map((given) => {
      const name = given.normalize('NFKC').trim().replace(/\s+/g, '-');
      if (!ROLE_NAME.test(name) || /^\d+$/.test(name)) return undefined;
      return roleAmong(Object.keys(options?.roles ?? {}), name) ?? name.toLowerCase();
    });
    return [...new Set(names)].map((role) => (role ? { role } : undefined));
  },
};
