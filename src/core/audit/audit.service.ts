import { Inject, Injectable } from '@nestjs/common';
import { isDate } from 'node:util/types';
import { And, type FindOperator, type FindOptionsWhere, LessThan, MoreThanOrEqual } from 'typeorm';
import { Database } from '../../base/database/database';
import type { Transaction } from '../../base/database/db';
import { invalidField } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { type Id, type Page, type PageQuery, checkQuery, readPage } from '../../base/validation/arguments';
import type { AuthEvent, AuthEventName } from '../events/auth-event';
import { AuthEvents } from '../events/auth-events';
import { readUserId } from '../users/user.store';
import { AuditEntry } from './audit-entry.entity';

export interface AuditQuery extends PageQuery {
  userId?: Id;
  event?: AuthEventName;
  /** From this time on, and up to just before that one. */
  since?: Date;
  before?: Date;
}

function timeIn(query: AuditQuery, field: 'since' | 'before', bound: (time: Date) => FindOperator<Date>) {
  const time = query[field];
  if (time !== undefined && (!isDate(time) || Number.isNaN(time.getTime()))) throw invalidField(field);
  return time ? [bound(time)] : [];
}

/** Writes every event to the audit table, in the event's own transaction, and reads them back. */
@Injectable()
export class AuditService {
  /** @internal */
  constructor(
    @Inject(AUTH_CONFIG) config: AuthConfig,
    private readonly database: Database,
    events: AuthEvents,
  ) {
    if (config.audit.enabled) events.recordWith((tx, event) => this.record(tx, event));
  }

  /** Entries, newest first. */
  async list(query: AuditQuery = {}): Promise<Page<AuditEntry>> {
    checkQuery(query, ['userId', 'event', 'since', 'before']);
    const { event } = query;
    const times = [timeIn(query, 'since', MoreThanOrEqual), timeIn(query, 'before', LessThan)].flat();
    const userId = readUserId(query.userId);
    // A `userId` that is there but undefined is a caller's slip, and must not show everybody's entries.
    if ('userId' in query && userId === undefined) return { items: [], next: null };
    if (event !== undefined && (typeof event !== 'string' || !/^[a-z.-]+$/.test(event))) throw invalidField('event');
    return readPage(query, (after, take) => {
      const where: FindOptionsWhere<AuditEntry> = {
        ...(userId !== undefined && { userId }),
        ...(event && { event }),
        ...(times.length > 0 && { createdAt: And(...times) }),
        ...(after !== undefined && { id: LessThan(after) }),
      };
      return this.database.read(({ manager }) => manager.find(AuditEntry, { where, order: { id: 'DESC' }, take }));
    });
  }

  private async record(tx: Transaction, event: AuthEvent): Promise<void> {
    const { name, at, user, ip, userAgent, ...details } = event;
    if (name === 'account.deleted') await this.keepAdminsActs(tx, user.id);
    // Of a deleted account, only the number stays.
    const values =
      name === 'account.deleted'
        ? [null, null, null, JSON.stringify({ ...details, userId: user.id })]
        : [user?.id ?? null, ip, userAgent, JSON.stringify(details)];
    await tx.execute(
      `INSERT INTO ${this.database.tables.audit.sql} (user_id, ip, user_agent, details, event, created_at) ` +
        'VALUES (?, ?, ?, ?, ?, ?)',
      [...values, name, at.getTime()],
    );
  }

  /** A user's entries go with them. These stay, as numbers, so that an admin cannot hide an act by a deletion. */
  private async keepAdminsActs(tx: Transaction, userId: number): Promise<void> {
    const table = this.database.tables.audit.sql;
    const select = `SELECT id, details FROM ${table} WHERE user_id = ? AND details LIKE '%"actorId":%'`;
    for (const { id, details } of await tx.rows<{ id: unknown; details: string }>(select, [userId])) {
      const { actorId, role } = JSON.parse(details) as Record<string, unknown>;
      const kept = JSON.stringify({ actorId, role, userId });
      await tx.execute(`UPDATE ${table} SET user_id = NULL, details = ? WHERE id = ?`, [kept, id]);
    }
  }
}
