import { Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import type { Id } from '../../base/validation/arguments';
import type { AuditEntry } from '../../core/audit/audit-entry.entity';
import { AuditService } from '../../core/audit/audit.service';
import { WaysIn } from '../../core/login/ways-in';
import type { Session } from '../../core/sessions/session.entity';
import { SessionStore } from '../../core/sessions/session.store';
import type { User } from '../../core/users/user.entity';
import { UserStore } from '../../core/users/user.store';

const [MOST_SESSIONS, RECENT_EVENTS] = [50, 20];

/** All that an admin sees of one user. None of it is a secret or a hash. */
export interface UserReport {
  user: User;
  /** One for each way that they can log in, such as `['password', 'passkey', 'passkey']`. */
  methods: string[];
  /** The newest 50. */
  sessions: Session[];
  /** The newest 20. */
  activity: AuditEntry[];
}

@Injectable()
export class UserReports {
  constructor(
    private readonly database: Database,
    private readonly users: UserStore,
    private readonly waysIn: WaysIn,
    private readonly sessions: SessionStore,
    private readonly audit: AuditService,
  ) {}

  async of(userId: Id): Promise<UserReport> {
    const account = await this.users.get(userId);
    const { user } = account;
    const [methods, sessions, { items }] = await Promise.all([
      this.database.read((db) => this.waysIn.of(db, account)),
      this.sessions.live(user.id),
      this.audit.list({ userId: user.id, limit: RECENT_EVENTS }),
    ]);
    return { user, methods, sessions: sessions.slice(0, MOST_SESSIONS), activity: items };
  }
}
