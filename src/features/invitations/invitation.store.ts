import { Injectable } from '@nestjs/common';
import { couldBeToken, hashToken } from '../../base/crypto/tokens';
import { wordsIn } from '../../base/database/columns';
import { Database } from '../../base/database/database';
import type { Db, Transaction } from '../../base/database/db';
import { AuthError } from '../../base/errors/auth.error';
import { readId } from '../../base/validation/arguments';
import { type IssuedKey, readingsOf } from '../../core/keys/key.store';

const KEEP_LAPSED_MS = 30 * 24 * 60 * 60 * 1000;

export interface Invitation {
  id: number;
  email: string;
  roles: string[];
  /** Of its mail; `null` for the site's. */
  language: string | null;
  /** The id of the admin who last sent it, if one did. */
  invitedBy: number | null;
  sentAt: Date;
  expiresAt: Date;
}

export type FoundInvitation = Invitation & { keyHash: string };

interface Row extends Pick<Invitation, 'email' | 'language'> {
  id: string | number;
  key_hash: string;
  roles: string;
  invited_by: number | null;
  sent_at: string | number;
  good_until: string | number;
}

const read = (row: Row): Invitation => ({
  id: Number(row.id),
  email: row.email,
  roles: wordsIn(row.roles),
  language: row.language,
  invitedBy: row.invited_by,
  sentAt: new Date(Number(row.sent_at)),
  expiresAt: new Date(Number(row.good_until)),
});

const COLUMNS = ['key_hash', 'roles', 'language', 'invited_by', 'sent_at', 'good_until', 'expires_at'];

/** An address has one invitation at most, and that has one key. */
@Injectable()
export class InvitationStore {
  private readonly table: string;

  constructor(private readonly database: Database) {
    this.table = database.tables.invitations.sql;
  }

  /** It takes the place of the address's earlier one, also against a parallel request. */
  async put(
    tx: Transaction,
    fields: Omit<Invitation, 'id' | 'sentAt' | 'expiresAt'>,
    issued: IssuedKey,
  ): Promise<Invitation> {
    const { email, roles, language, invitedBy } = fields;
    const until = issued.expiresAt.getTime();
    const values = [
      hashToken(issued.key),
      roles.join(' '),
      language,
      invitedBy,
      Date.now(),
      until,
      until + KEEP_LAPSED_MS,
    ];
    const replace = tx.engine === 'mysql' ? 'ON DUPLICATE KEY UPDATE' : 'ON CONFLICT (email) DO UPDATE SET';
    await tx.execute(
      `INSERT INTO ${this.table} (email, ${COLUMNS.join(', ')}) VALUES (?${', ?'.repeat(COLUMNS.length)}) ` +
        `${replace} ${COLUMNS.map((column) => `${column} = ?`).join(', ')}`,
      [email, ...values, ...values],
    );
    return read(await this.one(tx, 'email', email));
  }

  /** Throws `invitation_not_found`. */
  async lock(tx: Transaction, id: unknown): Promise<Invitation> {
    return read(await this.one(tx, 'id', readId(id) ?? 0, tx.engine === 'sqlite' ? '' : ' FOR UPDATE'));
  }

  /** Newest first. */
  async page(after: number | undefined, count: number): Promise<Invitation[]> {
    const sql = `SELECT * FROM ${this.table} WHERE id < ? ORDER BY id DESC LIMIT ${count}`;
    return (await this.database.read((db) => db.rows<Row>(sql, [after ?? Number.MAX_SAFE_INTEGER]))).map(read);
  }

  /** Throws `invitationkey_incorrect` or `invitationkey_expired`. */
  async byKey(key: unknown): Promise<FoundInvitation> {
    const select = (db: Db, typed: string) =>
      db.rows<Row>(`SELECT * FROM ${this.table} WHERE key_hash = ?`, [hashToken(readingsOf(typed)[0] ?? '')]);
    const [row] = couldBeToken(key) ? await this.database.read((db) => select(db, key)) : [];
    if (!row) throw new AuthError('invitationkey_incorrect');
    if (Number(row.good_until) <= Date.now()) throw new AuthError('invitationkey_expired');
    return { ...read(row), keyHash: row.key_hash };
  }

  /** Of parallel uses, only the one that deletes the row goes on. So does none, if it has been sent anew or revoked. */
  async spend(tx: Transaction, { keyHash }: FoundInvitation): Promise<void> {
    const deleted = await tx.execute(`DELETE FROM ${this.table} WHERE key_hash = ?`, [keyHash]);
    if (deleted === 0) throw new AuthError('invitationkey_incorrect');
  }

  async remove(tx: Transaction, id: number): Promise<void> {
    await tx.execute(`DELETE FROM ${this.table} WHERE id = ?`, [id]);
  }

  private async one(db: Db, column: string, value: unknown, lock = ''): Promise<Row> {
    const [row] = await db.rows<Row>(`SELECT * FROM ${this.table} WHERE ${column} = ?${lock}`, [value]);
    if (!row) throw new AuthError('invitation_not_found');
    return row;
  }
}
