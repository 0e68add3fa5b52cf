import { Inject, Injectable } from '@nestjs/common';
import { MoreThan } from 'typeorm';
import { hashToken, randomToken } from '../../base/crypto/tokens';
import { BatchedLookup } from '../../base/database/batched-lookup';
import { wordsIn } from '../../base/database/columns';
import { Database } from '../../base/database/database';
import type { Db, Transaction } from '../../base/database/db';
import { type AuthClient, storableAgent } from '../../base/http/auth-client';
import { canonicalIp } from '../../base/http/ip-address';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { type UserRow, UserRows } from '../users/user-rows';
import type { FoundSession } from './active-session';
import { SessionLifetime } from './session-lifetime';
import { Session } from './session.entity';

export interface SessionRow extends UserRow {
  id: string | number;
  token_hash: string;
  device_hash: string | null;
  remember: boolean | number;
  methods: string | null;
  has_password: boolean | number | string;
  ip: string | null;
  user_agent: string | null;
  created_at: string | number;
  expires_at: string | number;
}

function sessionFrom(row: SessionRow): Session {
  const session = new Session();
  session.id = Number(row.id);
  session.userId = row.user_id;
  session.remember = Boolean(row.remember);
  session.methods = wordsIn(row.methods);
  session.ip = row.ip;
  session.userAgent = row.user_agent;
  session.createdAt = new Date(Number(row.created_at));
  session.expiresAt = new Date(Number(row.expires_at));
  return session;
}

const newToken = () => randomToken(32);

export const deviceHashOf = ({ deviceId }: AuthClient): string | null =>
  typeof deviceId === 'string' && deviceId ? hashToken(deviceId) : null;

@Injectable()
export class SessionStore {
  readonly lifetime: SessionLifetime;
  private readonly table: string;
  private readonly select: string;
  private readonly lookup = new BatchedLookup((hashes) => this.database.read((db) => this.load(db, hashes)));

  constructor(
    @Inject(AUTH_CONFIG) config: AuthConfig,
    private readonly database: Database,
    private readonly users: UserRows,
  ) {
    this.lifetime = new SessionLifetime(config.session);
    this.table = database.tables.sessions.sql;
    this.select =
      'SELECT s.id, s.token_hash, s.device_hash, s.remember, s.methods, s.ip, s.user_agent, s.created_at, ' +
      's.expires_at, u.password_hash IS NOT NULL AS has_password, ' +
      `${users.columns} FROM ${this.table} s JOIN ${database.tables.users.sql} u ON u.id = s.user_id`;
  }

  /** The session with its user, whether or not it is still good. */
  find(token: string): Promise<SessionRow | undefined> {
    return this.lookup.find(hashToken(token));
  }

  read(row: SessionRow): FoundSession {
    return { user: this.users.read(row), session: sessionFrom(row), hasPassword: Number(row.has_password) === 1 };
  }

  /** With `alone`, it also ends the user's other sessions. */
  async create(
    tx: Transaction,
    userId: number,
    login: Pick<Session, 'remember' | 'methods'> & { expiresAt?: Date },
    client: AuthClient,
    alone = false,
  ) {
    const { remember, methods } = login;
    const token = newToken();
    const createdAt = new Date();
    const ip = canonicalIp(client.ip) ?? null;
    const userAgent = storableAgent(client.userAgent);
    const expiresAt = login.expiresAt ?? this.lifetime.expiryOf({ remember, createdAt }, createdAt.getTime());
    let sql =
      `INSERT INTO ${this.table} (user_id, token_hash, device_hash, remember, methods, ip, user_agent, ` +
      `created_at, expires_at) VALUES (?, ?, ?, ${remember ? 'TRUE' : 'FALSE'}, ?, ?, ?, ?, ?)`;
    const values = [
      userId,
      hashToken(token),
      deviceHashOf(client),
      methods.join(' '),
      ip,
      userAgent,
      createdAt.getTime(),
      expiresAt.getTime(),
    ];
    if (alone && tx.engine === 'postgres') {
      // One round trip fewer for each login. The DELETE does not see the row that its own statement adds.
      sql = `WITH ended AS (DELETE FROM ${this.table} WHERE user_id = ?) ${sql}`;
      values.unshift(userId);
    } else if (alone) {
      await this.endAll(tx, userId);
    }
    const id = await tx.insertId(sql, values);
    const fields = { id, userId, remember, methods, ip, userAgent, createdAt, expiresAt };
    return { token, session: Object.assign(new Session(), fields) };
  }

  /** Only ever moves the expiry later and only updates, so parallel renewals agree and none revives a session. */
  async extend(id: number, expiresAt: Date): Promise<void> {
    const sql = `UPDATE ${this.table} SET expires_at = ? WHERE id = ? AND expires_at < ?`;
    await this.database.write((db) => db.execute(sql, [expiresAt.getTime(), id, expiresAt.getTime()]));
  }

  /** Answers the session's new token. The old one stops working. */
  async replaceToken(id: number): Promise<string> {
    const token = newToken();
    const sql = `UPDATE ${this.table} SET token_hash = ? WHERE id = ?`;
    await this.database.write((db) => db.execute(sql, [hashToken(token), id]));
    return token;
  }

  /** Ends the sessions that exist now, a batch at a time, and answers how many. */
  async endEveryone(): Promise<number> {
    const [newest] = await this.database.read((db) =>
      db.rows<{ id: string | number | null }>(`SELECT MAX(id) AS id FROM ${this.table}`),
    );
    return this.database.deleteUpTo('sessions', 'id', Number(newest?.id ?? 0));
  }

  live(userId: number): Promise<Session[]> {
    const where = { userId, expiresAt: MoreThan(new Date()) };
    return this.database.read(({ manager }) => manager.find(Session, { where, order: { id: 'DESC' } }));
  }

  liveById({ manager }: Db, id: number): Promise<Session | null> {
    return manager.findOneBy(Session, { id, expiresAt: MoreThan(new Date()) });
  }

  async end(tx: Transaction, userId: number, id: number): Promise<boolean> {
    return (await tx.manager.delete(Session, { id, userId })).affected === 1;
  }

  /** Ends a user's sessions, all but `except`, and answers how many. */
  endAll(tx: Transaction, userId: number, except = 0): Promise<number> {
    return tx.execute(`DELETE FROM ${this.table} WHERE user_id = ? AND id <> ?`, [userId, except]);
  }

  private async load(db: Db, hashes: string[]): Promise<Map<string, SessionRow>> {
    const [listed, parameters] = db.anyOf('s.token_hash', hashes);
    const rows = await db.rows<SessionRow>(`${this.select} WHERE ${listed}`, parameters);
    return new Map(rows.map((row) => [row.token_hash, row]));
  }
}
