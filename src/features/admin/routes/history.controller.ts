import { Controller } from '@nestjs/common';
import type { Page } from '../../../base/validation/arguments';
import type { AuditEntry } from '../../../core/audit/audit-entry.entity';
import { INTEGER, STRING, listOf, object } from '../../../web/openapi/schemas';
import { AdminEndpoint } from '../admin.guard';
import { type DayCounts, History } from '../history';
import { AUDIT_ENTRY, GivenQuery, PAGE_QUERY, pageOf } from './shapes';

@Controller()
export class AdminHistoryController {
  /** @internal */
  constructor(private readonly history: History) {}

  @AdminEndpoint('admin/overview', {
    summary: 'Count registrations, logins and failures by day',
    method: 'GET',
    always: () => ({
      days: listOf(object({ day: STRING, registrations: INTEGER, logins: INTEGER, failures: INTEGER })),
    }),
  })
  async overview(): Promise<{ days: DayCounts[] }> {
    return { days: await this.history.byDay() };
  }

  @AdminEndpoint('admin/audit', {
    summary: 'Read the audit trail, newest first',
    method: 'GET',
    query: {
      userId: 'Whom it is about.',
      event: 'Such as `login.failed`.',
      from: 'The first day, as `2026-01-31`, in `site.timezone`.',
      to: 'The last day.',
      ...PAGE_QUERY,
    },
    always: () => pageOf(AUDIT_ENTRY),
  })
  trail(@GivenQuery() query: Record<string, unknown>): Promise<Page<AuditEntry>> {
    return this.history.trail(query);
  }
}
