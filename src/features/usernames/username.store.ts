import { Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import type { Transaction } from '../../base/database/db';
import type { UserStatus } from '../../core/users/user.entity';
import { usernameKey } from './username-rules';

/** A registration's claim to a name. It lapses, unless the registration becomes an active account. */
export interface Hold {
  /** Stands for the address that registered. */
  holder: string;
  until: number;
  /** Its pending account, if it has one. */
  userId: number | null;
}

interface HoldRow {
  name: string;
  user_id: number | null;
  held_for: string | null;
  held_until: string | number;
  status: UserStatus | null;
}

const expiryOf = (hold: Hold) => (hold.userId === null ? hold.until : null);

/** Each name is either owned by an account, or held. */
@Injectable()
export class UsernameStore {
  private readonly table: string;

  constructor(private readonly database: Database) {
    this.table = database.tables.usernames.sql;
  }

  async ownerOf(key: string): Promise<number | undefined> {
    const sql = `SELECT user_id FROM ${this.table} WHERE name_key = ?`;
    const [row] = await this.database.read((db) => db.rows<Pick<HoldRow, 'user_id'>>(sql, [key]));
    return row?.user_id ?? undefined;
  }

  /** With the name as its holder spelt it. `undefined` if the name is free, or owned. */
  async holdOn(tx: Transaction, name: string): Promise<(Hold & { name: string }) | undefined> {
    const [row] = await tx.rows<HoldRow>(
      `SELECT n.name, n.user_id, n.held_for, n.held_until, u.status FROM ${this.table} n ` +
        `LEFT JOIN ${this.database.tables.users.sql} u ON u.id = n.user_id WHERE n.name_key = ?`,
      [usernameKey(name)],
    );
    if (!row?.held_for || (row.status ?? 'pending') !== 'pending') return undefined;
    return { name: row.name, holder: row.held_for, until: Number(row.held_until), userId: row.user_id };
  }

  /** False if it is not free. The primary key decides, so parallel requests cannot both win. */
  add(tx: Transaction, name: string, to: number | Hold): Promise<boolean> {
    const rest = typeof to === 'number' ? [to, null, null, null] : [to.userId, to.holder, to.until, expiryOf(to)];
    const into = `${this.table} (name_key, name, user_id, held_for, held_until, expires_at) VALUES (?, ?, ?, ?, ?, ?)`;
    return tx.insertIfNew(into, [usernameKey(name), name, ...rest]);
  }

  /** Only the hold that was judged, and not one that a parallel request has put in its place. */
  async endHold(tx: Transaction, name: string, { holder, until }: Hold): Promise<void> {
    const same = 'name_key = ? AND held_for = ? AND held_until = ?';
    await tx.execute(`DELETE FROM ${this.table} WHERE ${same}`, [usernameKey(name), holder, until]);
  }

  async removeOf(tx: Transaction, userId: number): Promise<void> {
    await tx.execute(`DELETE FROM ${this.table} WHERE user_id = ?`, [userId]);
  }
}
