import { Inject, Injectable } from '@nestjs/common';
import { requireOn } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import type { Id } from '../../base/validation/arguments';
import type { User } from '../../core/users/user.entity';
import { UserStore } from '../../core/users/user.store';
import { checkRole, checkRoles, declaredRoles, permissionsOf, roleAmong } from './declared-roles';
import { RoleChanges } from './role-changes';

/**
 * Its changes throw `function_disabled` unless the option `roles` is given, and `role_unknown` for a name that it does
 * not declare. Each answers the user as they then are, and holds from their next request.
 */
@Injectable()
export class RoleService {
  /** @internal */
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly users: UserStore,
    private readonly changes: RoleChanges,
  ) {}

  grant(userId: Id, role: string, client: AuthClient = {}): Promise<User> {
    return this.change(userId, (held) => [...held, checkRole(role, this.config)], client);
  }

  /** It also takes a role that the user still has, and that is no longer declared. */
  revoke(userId: Id, role: string, client: AuthClient = {}): Promise<User> {
    const without = (held: string[]) => {
      const name = roleAmong(held, role) ?? checkRole(role, this.config);
      return held.filter((each) => each !== name);
    };
    return this.change(userId, without, client);
  }

  /** Of the declared roles, the user then has just these. */
  set(userId: Id, roles: readonly string[], client: AuthClient = {}): Promise<User> {
    // Another instance may be a version ahead, and know roles that this one does not.
    const isUnknown = (role: string) => !declaredRoles(this.config).includes(role);
    return this.change(userId, (held) => [...held.filter(isUnknown), ...checkRoles(roles, this.config)], client);
  }

  /** Those of all the user's roles. It asks no database. */
  permissionsOf(user: Pick<User, 'roles'>): string[] {
    return permissionsOf(user, this.config);
  }

  private async change(userId: Id, change: (held: string[]) => string[], client: AuthClient): Promise<User> {
    requireOn(this.config.roles);
    return this.users.change(userId, (tx, { user }) => this.changes.apply(tx, user, change, client));
  }
}
