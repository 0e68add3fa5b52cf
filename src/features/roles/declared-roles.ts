import { fieldError, invalidField } from '../../base/errors/auth.error';
import type { AuthConfig } from '../../base/options/auth.config';
import type { User } from '../../core/users/user.entity';

const MOST_GIVEN = 1000;

export const declaredRoles = ({ roles }: AuthConfig): string[] => Object.keys(roles || {});

type Holder = Pick<User, 'roles'>;

const narrowed = new WeakMap<Holder, string[]>();

export function permissionsOf(user: Holder, { roles }: AuthConfig): string[] {
  const byRole = Object.entries(roles || {}).flatMap(([role, given]) => (user.roles?.includes(role) ? given : []));
  return [...new Set(narrowed.get(user) ?? byRole)];
}

export const declaredPermissions = (config: AuthConfig): string[] =>
  permissionsOf({ roles: declaredRoles(config) }, config);

/**
 * Leaves this object no role, and of its permissions only those that are listed. So no check, ours or the host's, has to
 * know that it acts under a limit. A copy of it has no permission at all.
 */
export function narrowTo(user: Holder, permissions: readonly string[], config: AuthConfig): void {
  narrowed.set(
    user,
    permissionsOf(user, config).filter((held) => permissions.includes(held)),
  );
  user.roles &&= [];
}

/** The one of `names` that was meant, whatever its case and the spaces around it. */
export const roleAmong = (names: readonly string[], given: unknown): string | undefined =>
  typeof given === 'string' ? names.find((name) => name.toLowerCase() === given.trim().toLowerCase()) : undefined;

/** Answers it as it is declared. Throws `role_unknown`. */
export function checkRole(given: unknown, config: AuthConfig, field = 'role'): string {
  const role = roleAmong(declaredRoles(config), given);
  if (role === undefined) throw fieldError(field, 'role_unknown');
  return role;
}

/** Answers each once, in the order of their declaration. */
export function checkRoles(given: unknown, config: AuthConfig): string[] {
  if (!Array.isArray(given) || given.length > MOST_GIVEN) throw invalidField('roles');
  const roles = given.map((role) => checkRole(role, config, 'roles'));
  return declaredRoles(config).filter((role) => roles.includes(role));
}
