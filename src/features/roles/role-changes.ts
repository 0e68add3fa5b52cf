import { Inject, Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import type { Db, Transaction } from '../../base/database/db';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { AuthEvents } from '../../core/events/auth-events';
import type { UserExtra } from '../../core/users/user-rows';
import type { User } from '../../core/users/user.entity';
import { declaredRoles } from './declared-roles';

// Not GROUP_CONCAT on MySQL, which cuts its text off, and so could turn `administrator` into `admin`.
const LIST = {
  postgres: "string_agg(r.role, ' ')",
  mysql: 'JSON_ARRAYAGG(r.role)',
  sqlite: "group_concat(r.role, ' ')",
};

/** A role that is no longer declared stays in the table, and counts for nothing. */
export const USER_ROLES: UserExtra = {
  field: 'roles',
  sql: ({ userRoles }, engine) => `(SELECT ${LIST[engine]} FROM ${userRoles.sql} r WHERE r.user_id = u.id)`,
  read(value, config) {
    // Text or a list, by driver. No name has a space, a comma, a quote or a bracket.
    const held = value === null ? [] : (value as string | string[]).toString().split(/[\s,"[\]]+/);
    return held.length === 0 ? [] : declaredRoles(config).filter((role) => held.includes(role));
  },
  schema: { type: 'array', items: { type: 'string' } },
};

/** Changes a user's roles, with the events that say so. The user must be locked. */
@Injectable()
export class RoleChanges {
  private readonly table: string;

  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    database: Database,
    private readonly events: AuthEvents,
  ) {
    this.table = database.tables.userRoles.sql;
  }

  /** Not `user.roles`: on PostgreSQL, a statement that has waited for the user's lock still sees the roles of before. */
  async heldBy(db: Db, userId: number): Promise<string[]> {
    const rows = await db.rows<{ role: string }>(`SELECT role FROM ${this.table} WHERE user_id = ?`, [userId]);
    return rows.map(({ role }) => role);
  }

  /** `change` is given the stored roles, and answers those that are to be. */
  async apply(tx: Transaction, user: User, change: (held: string[]) => string[], client: AuthClient): Promise<User> {
    const held = await this.heldBy(tx, user.id);
    const wanted = new Set(change(held));
    user.roles = declaredRoles(this.config).filter((role) => wanted.has(role));
    const added = [...wanted].filter((role) => !held.includes(role));
    const removed = held.filter((role) => !wanted.has(role));
    for (const role of added) await tx.execute(`INSERT INTO ${this.table} VALUES (?, ?)`, [user.id, role]);
    for (const role of removed)
      await tx.execute(`DELETE FROM ${this.table} WHERE user_id = ? AND role = ?`, [user.id, role]);
    for (const role of added) await this.events.emit(tx, 'role.granted', { user, role }, client);
    for (const role of removed) await this.events.emit(tx, 'role.revoked', { user, role }, client);
    return user;
  }
}
