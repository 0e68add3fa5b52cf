import { Injectable } from '@nestjs/common';
import { hashToken } from '../../base/crypto/tokens';
import { BatchedLookup } from '../../base/database/batched-lookup';
import { Database } from '../../base/database/database';
import type { Db, Transaction } from '../../base/database/db';
import { type UserRow, UserRows } from '../../core/users/user-rows';
import type { User } from '../../core/users/user.entity';
import { ApiKey } from './api-key';
import { hintOf } from './key-text';

export interface ActiveApiKey {
  user: User;
  apiKey: ApiKey;
}

export type KeyTerms = Pick<ApiKey, 'name' | 'permissions' | 'createdAt' | 'expiresAt'>;

type Time = string | number | null;

interface Row {
  id: string | number;
  key_hash: string;
  name: string;
  hint: string;
  permissions: string | null;
  created_at: Time;
  expires_at: Time;
  last_used_at: Time;
}

const COLUMNS = 'k.id, k.key_hash, k.name, k.hint, k.permissions, k.created_at, k.expires_at, k.last_used_at';
const IS_LIVE = '(k.expires_at IS NULL OR k.expires_at > ?)';

const timeOf = (value: Time) => (value === null ? null : new Date(Number(value)));

function read(row: Row): ApiKey {
  const apiKey = new ApiKey();
  apiKey.id = Number(row.id);
  apiKey.name = row.name;
  apiKey.hint = row.hint;
  apiKey.permissions = row.permissions === null ? null : (JSON.parse(row.permissions) as string[]);
  apiKey.createdAt = new Date(Number(row.created_at));
  apiKey.expiresAt = timeOf(row.expires_at);
  apiKey.lastUsedAt = timeOf(row.last_used_at);
  return apiKey;
}

/** It answers no key that has expired. Whatever takes a transaction needs the user locked in it. */
@Injectable()
export class ApiKeyStore {
  private readonly table: string;
  private readonly select: string;
  private readonly lookup = new BatchedLookup((hashes) => this.database.read((db) => this.load(db, hashes)));

  constructor(
    private readonly database: Database,
    private readonly users: UserRows,
  ) {
    const { apiKeys, users: owners } = database.tables;
    this.table = apiKeys.sql;
    this.select = `SELECT ${COLUMNS}, ${users.columns} FROM ${this.table} k JOIN ${owners.sql} u ON u.id = k.user_id`;
  }

  /** With its owner, whatever their status. Each caller gets objects of its own. */
  async find(key: string): Promise<ActiveApiKey | undefined> {
    const row = await this.lookup.find(hashToken(key));
    return row && { user: this.users.read(row), apiKey: read(row) };
  }

  /** Oldest first. */
  async allOf(userId: number, tx?: Transaction): Promise<ApiKey[]> {
    const sql = `SELECT ${COLUMNS} FROM ${this.table} k WHERE k.user_id = ? AND ${IS_LIVE} ORDER BY k.id`;
    const select = (db: Db) => db.rows<Row>(sql, [userId, Date.now()]);
    return (await (tx ? select(tx) : this.database.read(select))).map(read);
  }

  async add(tx: Transaction, userId: number, key: string, terms: KeyTerms): Promise<ApiKey> {
    const { name, permissions, createdAt, expiresAt } = terms;
    const hint = hintOf(key);
    const id = await tx.insertId(
      `INSERT INTO ${this.table} (user_id, key_hash, name, hint, permissions, created_at, expires_at) VALUES (?, ?, ?, ?, ?, ?, ?)`,
      [
        userId,
        hashToken(key),
        name,
        hint,
        permissions && JSON.stringify(permissions),
        createdAt.getTime(),
        expiresAt?.getTime() ?? null,
      ],
    );
    return Object.assign(new ApiKey(), { id, name, hint, permissions, createdAt, expiresAt, lastUsedAt: null });
  }

  /** Only updates, so it cannot bring a revoked key back; and of several instances, only one changes the row. */
  async recordUse(id: number, now: number, unlessAfter: number): Promise<void> {
    const sql = `UPDATE ${this.table} SET last_used_at = ? WHERE id = ? AND (last_used_at IS NULL OR last_used_at <= ?)`;
    await this.database.write((db) => db.execute(sql, [now, id, unlessAfter]));
  }

  async remove(tx: Transaction, id: number): Promise<void> {
    await tx.execute(`DELETE FROM ${this.table} WHERE id = ?`, [id]);
  }

  private async load(db: Db, hashes: string[]): Promise<Map<string, Row & UserRow>> {
    const [listed, parameters] = db.anyOf('k.key_hash', hashes);
    const rows = await db.rows<Row & UserRow>(`${this.select} WHERE ${listed} AND ${IS_LIVE}`, [
      ...parameters,
      Date.now(),
    ]);
    return new Map(rows.map((row) => [row.key_hash, row]));
  }
}
