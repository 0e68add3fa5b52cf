import { Inject, Injectable } from '@nestjs/common';
import { Database } from '../../../base/database/database';
import type { Db, Transaction } from '../../../base/database/db';
import { requireOn } from '../../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../../base/options/auth.config';
import type { Session } from '../../../core/sessions/session.entity';

export interface StoredImpersonation {
  sessionId: number;
  userId: number;
  adminId: number;
  /** Both sessions live, the admin is still one, and the user has not become one. */
  holds: boolean;
}

interface Row {
  session_id: string | number;
  user_id: number;
  admin_id: number;
  holds: boolean | number | string;
}

/** Which impersonations to look at: one session's, those that a user has either part in, or the oldest few. */
export type Among = { sessionId: number } | { userId: number } | 'oldest';

/** Not EXISTS, for which PostgreSQL may choose to read the whole table once. */
const exists = (select: string) => `((${select}) IS NOT NULL)`;

@Injectable()
export class ImpersonationStore {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly database: Database,
  ) {}

  async add(tx: Transaction, session: Session, admins: Session): Promise<void> {
    const { impersonations, sessions } = this.database.tables;
    const sql = `INSERT INTO ${impersonations.sql} VALUES (?, ?, ?, (SELECT token_hash FROM ${sessions.sql} WHERE id = ?))`;
    await tx.execute(sql, [session.id, session.userId, admins.userId, admins.id]);
  }

  async find(among: Among, tx?: Transaction): Promise<StoredImpersonation[]> {
    const { impersonations, sessions, userRoles } = this.database.tables;
    const { role } = requireOn(this.config.admin);
    const lives = (match: string) => exists(`SELECT 1 FROM ${sessions.sql} s WHERE ${match} AND s.expires_at > ?`);
    const isAdmin = (id: string) => exists(`SELECT 1 FROM ${userRoles.sql} r WHERE r.user_id = i.${id} AND r.role = ?`);
    const [where, ids] =
      among === 'oldest'
        ? ['WHERE i.session_id > 0 ORDER BY i.session_id LIMIT 100', []]
        : 'userId' in among
          ? ['WHERE i.user_id = ? OR i.admin_id = ?', [among.userId, among.userId]]
          : ['WHERE i.session_id = ?', [among.sessionId]];
    const isActive = exists(
      `SELECT 1 FROM ${this.database.tables.users.sql} u WHERE u.id = i.admin_id AND u.status = 'active'`,
    );
    const holds = [
      lives('s.id = i.session_id'),
      lives('s.token_hash = i.admin_token_hash'),
      isAdmin('admin_id'),
      `NOT ${isAdmin('user_id')}`,
      isActive,
    ];
    const select = (db: Db) =>
      db.rows<Row>(`SELECT i.*, (${holds.join(' AND ')}) AS holds FROM ${impersonations.sql} i ${where}`, [
        ...[Date.now(), Date.now(), role, role],
        ...ids,
      ]);
    return (await (tx ? select(tx) : this.database.read(select))).map((row) => ({
      sessionId: Number(row.session_id),
      userId: row.user_id,
      adminId: row.admin_id,
      holds: Number(row.holds) === 1,
    }));
  }

  /** True for the one caller that removes it. */
  async remove(tx: Transaction, sessionId: number): Promise<boolean> {
    const sql = `DELETE FROM ${this.database.tables.impersonations.sql} WHERE session_id = ?`;
    return (await tx.execute(sql, [sessionId])) === 1;
  }
}
