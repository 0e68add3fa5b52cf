import { Injectable } from '@nestjs/common';
import { randomBytes } from 'node:crypto';
import { hashToken } from '../../base/crypto/tokens';
import { wordsIn } from '../../base/database/columns';
import { Database } from '../../base/database/database';
import type { Db, Transaction } from '../../base/database/db';
import type { WayIn } from '../../core/login/ways-in';

export interface Passkey {
  id: number;
  name: string;
  /** Whether its provider keeps a copy for the user's other devices. */
  synced: boolean;
  createdAt: Date;
  lastUsedAt: Date | null;
}

/** What an authenticator has told us. Bytes are in base64url. */
export interface Credential {
  id: string;
  publicKey: string;
  counter: number;
  transports: string[];
  synced: boolean;
}

export interface StoredPasskey {
  passkey: Passkey;
  credential: Credential;
  userId: number;
  handle: string;
}

interface Row {
  id: string | number;
  user_id: number;
  handle: string;
  credential_id: string;
  public_key: string;
  counter: string | number;
  transports: string;
  synced: boolean | number;
  name: string;
  created_at: string | number;
  last_used_at: string | number | null;
}

function read(row: Row): StoredPasskey {
  const synced = Boolean(row.synced);
  const lastUsedAt = row.last_used_at === null ? null : new Date(Number(row.last_used_at));
  const transports = wordsIn(row.transports);
  return {
    passkey: { id: Number(row.id), name: row.name, synced, createdAt: new Date(Number(row.created_at)), lastUsedAt },
    credential: { id: row.credential_id, publicKey: row.public_key, counter: Number(row.counter), transports, synced },
    userId: row.user_id,
    handle: row.handle,
  };
}

export const PASSKEY_WAY: WayIn = {
  methods: () => ['passkey'],
  route: 'passkeys/login',
  of: async (db, user, { passkeys }) =>
    (await db.rows(`SELECT id FROM ${passkeys.sql} WHERE user_id = ?`, [user.id])).map(() => 'passkey'),
  async removeAll(tx, user, { passkeys }) {
    await tx.execute(`DELETE FROM ${passkeys.sql} WHERE user_id = ?`, [user.id]);
  },
};

/** Whatever takes a transaction needs the user locked in it. */
@Injectable()
export class PasskeyStore {
  private readonly table: string;
  private readonly handles: string;

  constructor(private readonly database: Database) {
    this.table = database.tables.passkeys.sql;
    this.handles = database.tables.passkeyHandles.sql;
  }

  /** What authenticators know the user by. It is random, so it says nothing about them, and it never changes. */
  async handleOf(tx: Transaction, userId: number): Promise<string> {
    const [row] = await tx.rows<Pick<Row, 'handle'>>(`SELECT handle FROM ${this.handles} WHERE user_id = ?`, [userId]);
    if (row) return row.handle;
    const handle = randomBytes(32).toString('base64url');
    await tx.execute(`INSERT INTO ${this.handles} (user_id, handle) VALUES (?, ?)`, [userId, handle]);
    return handle;
  }

  /** Oldest first. */
  allOf(userId: number, tx?: Transaction): Promise<StoredPasskey[]> {
    const select = (db: Db) => this.select(db, 'p.user_id', userId);
    return tx ? select(tx) : this.database.read(select);
  }

  async find(credentialId: string): Promise<StoredPasskey | undefined> {
    return (await this.database.read((db) => this.select(db, 'p.credential_hash', hashToken(credentialId))))[0];
  }

  /** Answers `undefined` if any user has that credential already. */
  async add(tx: Transaction, userId: number, credential: Credential, name: string): Promise<Passkey | undefined> {
    const { id, publicKey, counter, transports, synced } = credential;
    const isNew = await tx.insertIfNew(
      `${this.table} (user_id, credential_hash, credential_id, public_key, counter, transports, synced, name, created_at) ` +
        `VALUES (?, ?, ?, ?, ?, ?, ${synced ? 'TRUE' : 'FALSE'}, ?, ?)`,
      [userId, hashToken(id), id, publicKey, counter, transports.join(' '), name, Date.now()],
    );
    return isNew ? (await this.select(tx, 'p.credential_hash', hashToken(id)))[0]?.passkey : undefined;
  }

  /** False if the counter has not risen, also against a parallel login. One that stays at 0 does not count at all. */
  async recordUse(
    tx: Transaction,
    id: number,
    { counter, synced }: Pick<Credential, 'counter' | 'synced'>,
  ): Promise<boolean> {
    const sql =
      `UPDATE ${this.table} SET counter = ?, last_used_at = ?, synced = ${synced ? 'TRUE' : 'FALSE'} ` +
      `WHERE id = ? AND counter ${counter === 0 ? '=' : '<'} ?`;
    return (await tx.execute(sql, [counter, Date.now(), id, counter])) === 1;
  }

  async rename(tx: Transaction, id: number, name: string): Promise<void> {
    await tx.execute(`UPDATE ${this.table} SET name = ? WHERE id = ?`, [name, id]);
  }

  async remove(tx: Transaction, id: number): Promise<void> {
    await tx.execute(`DELETE FROM ${this.table} WHERE id = ?`, [id]);
  }

  private async select(db: Db, column: string, value: unknown): Promise<StoredPasskey[]> {
    const from = `${this.table} p JOIN ${this.handles} h ON h.user_id = p.user_id`;
    return (await db.rows<Row>(`SELECT p.*, h.handle FROM ${from} WHERE ${column} = ? ORDER BY p.id`, [value])).map(
      read,
    );
  }
}
