import { Inject, Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import type { Transaction } from '../../base/database/db';
import { AuthError } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import type { AuthEvent } from '../../core/events/auth-event';
import { AuthEvents } from '../../core/events/auth-events';
import { RoleChanges } from '../roles/role-changes';
import { GatehouseImpersonations1797724800009 } from './1797724800009-admin';

/**
 * Undoes a change that would leave no active admin, from inside its transaction. It holds admins, and users who delete
 * themselves. The host's own calls and the command name no actor, and so can always repair.
 */
@Injectable()
export class LastAdmin {
  constructor(
    @Inject(AUTH_CONFIG) { admin }: AuthConfig,
    private readonly database: Database,
    private readonly roles: RoleChanges,
    events: AuthEvents,
  ) {
    if (admin) events.recordWith((tx, event) => this.check(tx, event, admin.role));
  }

  private async check(tx: Transaction, event: AuthEvent, role: string): Promise<void> {
    const { name, user, actorId } = event;
    if (!user || (actorId === undefined && (name !== 'account.deleted' || event.forced))) return;
    const isLeaving = name === 'account.disabled' || (name === 'account.deleted' && user.status === 'active');
    const isLost =
      name === 'role.revoked'
        ? event.role === role && user.status === 'active'
        : isLeaving && (await this.roles.heldBy(tx, user.id)).includes(role);
    if (isLost && !(await this.hasAnother(tx, user.id, role))) throw new AuthError('last_admin');
  }

  private async hasAnother(tx: Transaction, userId: number, role: string): Promise<boolean> {
    const { migrations, users, userRoles } = this.database.tables;
    // Two admins who remove each other hold different users' locks, so they take turns at a row that is always there.
    await tx.execute(`UPDATE ${migrations.sql} SET finished = finished WHERE gatehouse_migration = ?`, [
      new GatehouseImpersonations1797724800009().name,
    ]);
    const others = await tx.rows(
      `SELECT r.user_id FROM ${userRoles.sql} r WHERE r.role = ? AND r.user_id <> ? ` +
        `AND (SELECT u.status FROM ${users.sql} u WHERE u.id = r.user_id) = 'active' LIMIT 1`,
      [role, userId],
    );
    return others.length > 0;
  }
}
