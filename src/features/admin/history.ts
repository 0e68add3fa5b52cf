import { Inject, Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import type { Db } from '../../base/database/db';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import type { Page } from '../../base/validation/arguments';
import type { AuditEntry } from '../../core/audit/audit-entry.entity';
import { AuditService } from '../../core/audit/audit.service';
import { Days, QUARTER_HOUR_MS, addDays, checkDay } from './days';

const DAYS_SHOWN = 30;

export interface DayCounts {
  /** In `site.timezone`, as `2026-01-31`. */
  day: string;
  /** Of the accounts that still exist. */
  registrations: number;
  /** These two are read from the audit trail. */
  logins: number;
  failures: number;
}

/** What has happened on the site. */
@Injectable()
export class History {
  private zoned?: Days;

  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly database: Database,
    private readonly audit: AuditService,
  ) {}

  /** The last 30 days, oldest first. */
  async byDay(): Promise<DayCounts[]> {
    const first = addDays(this.days.of(Date.now()), 1 - DAYS_SHOWN);
    const since = this.days.startOf(first).getTime();
    const { users, audit } = this.database.tables;
    // Ids rise with time, so the index of events can start at the first that is late enough.
    const firstId = `(SELECT f.id FROM ${audit.sql} f WHERE f.created_at >= ${since} ORDER BY f.created_at, f.id LIMIT 1)`;
    const ofEvent = (event: string) =>
      this.count(`${audit.sql} WHERE event = '${event}' AND id >= ${firstId} AND`, since);
    const registrations = await this.count(`${users.sql} WHERE`, since);
    const [logins, failures] = [await ofEvent('login.succeeded'), await ofEvent('login.failed')];
    return Array.from({ length: DAYS_SHOWN }, (_, index) => addDays(first, index)).map((day) => ({
      day,
      registrations: registrations.get(day) ?? 0,
      logins: logins.get(day) ?? 0,
      failures: failures.get(day) ?? 0,
    }));
  }

  /** As `AuditService.list`, for a request's query, where `from` and `to` are days and both count. */
  trail({ from, to, ...query }: Partial<Record<string, unknown>>): Promise<Page<AuditEntry>> {
    const since = from === undefined ? undefined : this.days.startOf(checkDay(from, 'from'));
    const before = to === undefined ? undefined : this.days.startOf(addDays(checkDay(to, 'to'), 1));
    return this.audit.list({ since, before, ...query });
  }

  /** The names that the trail has. It steps through their index, where DISTINCT would read all of it. */
  eventNames(): Promise<string[]> {
    const sql = `SELECT event FROM ${this.database.tables.audit.sql} WHERE event > ? ORDER BY event LIMIT 1`;
    const after = async (db: Db, last: string): Promise<string[]> => {
      const [row] = await db.rows<{ event: string }>(sql, [last]);
      return row ? [row.event, ...(await after(db, row.event))] : [];
    };
    return this.database.read((db) => after(db, ''));
  }

  /** The first use of a zone loads its tables. */
  private get days(): Days {
    return (this.zoned ??= new Days(this.config.site.timezone));
  }

  private async count(fromWhere: string, since: number): Promise<Map<string, number>> {
    const rows = await this.database.read((db) =>
      db.rows<{ quarter: string | number; total: string | number }>(
        `SELECT created_at - created_at % ${QUARTER_HOUR_MS} AS quarter, COUNT(*) AS total ` +
          `FROM ${fromWhere} created_at >= ${since} GROUP BY 1`,
      ),
    );
    const counts = new Map<string, number>();
    for (const { quarter, total } of rows) {
      const day = this.days.of(Number(quarter));
      counts.set(day, (counts.get(day) ?? 0) + Number(total));
    }
    return counts;
  }
}
