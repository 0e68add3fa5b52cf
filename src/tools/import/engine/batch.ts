import type { Database } from '../../../base/database/database';
import type { Db } from '../../../base/database/db';
import type { TableKey } from '../../../base/options/tables.options';
import type { UserStatus } from '../../../core/users/user.entity';
import { FACTOR_COLUMN } from './factors';

const LISTED = 1000;
const STATEMENT_BYTES = 1_000_000;
/** TypeORM keeps SQLite's prepared statements, and a long one takes a megabyte. */
const STATEMENT_ROWS = { postgres: 1000, mysql: 1000, sqlite: 50 };
const LOCK = { postgres: ' FOR NO KEY UPDATE', mysql: ' FOR UPDATE', sqlite: '' };
/** What each engine says when another table's row points at the one to be deleted. */
const REFERENCED = /^(23503|23001|ER_ROW_IS_REFERENCED|SQLITE_CONSTRAINT)/;

export type NewRow = Record<string, string | number | null>;

export interface TargetUser {
  id: number;
  external_id: string | null;
  email: string;
  status: UserStatus;
  created_at: string | number;
}

/** What the target has of our tables. */
export interface Shape {
  present: ReadonlySet<TableKey>;
  hasExternalIds: boolean;
}

/** One batch's view of our tables. In a dry run it writes nothing, and a table that is missing reads as empty. */
export class Batch {
  constructor(
    private readonly connection?: { db: Db; database: Database } & Shape,
    readonly writes = false,
  ) {}

  /** The end of a SELECT of users that makes the app's flows on them wait for this batch. */
  get lock(): string {
    return this.writes && this.connection ? LOCK[this.connection.db.engine] : '';
  }

  async recorded(entries: string[]): Promise<Set<string>> {
    return new Set(
      (await this.select<{ entry: string }>('imports', 'entry', 'entry', entries)).map((row) => row.entry),
    );
  }

  /** A dry run may find the table as an earlier release left it, with no external ids. */
  async users(column: 'id' | 'email' | 'external_id', values: unknown[]): Promise<TargetUser[]> {
    const hasIds = this.connection?.hasExternalIds;
    if (!hasIds && column === 'external_id') return [];
    return this.select(
      'users',
      `id, ${hasIds ? '' : 'NULL AS '}external_id, email, status, created_at`,
      column,
      values,
    );
  }

  /** Those of the users who have the password that they came with, no other factor, and no event to their name. */
  async untouched(ids: number[]): Promise<Set<number>> {
    const same = ` AND password_version = 0 AND ${FACTOR_COLUMN} = FALSE${this.lock}`;
    const untouched = new Set((await this.select<{ id: number }>('users', 'id', 'id', ids, same)).map(({ id }) => id));
    const used = await this.select<{ user_id: number }>('audit', 'DISTINCT user_id', 'user_id', ids);
    for (const { user_id } of used) untouched.delete(user_id);
    return untouched;
  }

  /** Inserts the rows, and their entries in the ledger. */
  async add(table: TableKey, items: { entry: string; row: NewRow }[]): Promise<void> {
    const rows = items.map(({ row }) => row);
    await this.insert(table, rows);
    await this.record(items.map(({ entry }) => entry));
  }

  record(entries: string[]): Promise<void> {
    const rows = entries.map((entry) => ({ entry }));
    return this.insert('imports', rows);
  }

  async updateUser(id: number, values: NewRow): Promise<void> {
    if (!this.connection || !this.writes) return;
    const { db, database } = this.connection;
    const assignments = Object.keys(values).map((column) => `${column} = ?`);
    await db.execute(`UPDATE ${database.tables.users.sql} SET ${assignments.join(', ')} WHERE id = ?`, [
      ...Object.values(values),
      id,
    ]);
  }

  /** Our other tables' rows go with the user. Answers false if a foreign key of the app's forbids it. */
  async deleteUser(id: number): Promise<boolean> {
    if (!this.connection || !this.writes) return true;
    await this.connection.db.execute('SAVEPOINT deletion');
    try {
      await this.remove('users', 'id', [id]);
      return true;
    } catch (error) {
      if (!REFERENCED.test(String((error as { code?: unknown }).code))) throw error;
      await this.connection.db.execute('ROLLBACK TO SAVEPOINT deletion');
      return false;
    }
  }

  async remove(table: TableKey, column: string, values: unknown[], rest = ''): Promise<void> {
    if (!this.connection || !this.writes) return;
    const { db, database } = this.connection;
    for (let start = 0; start < values.length; start += LISTED) {
      const [listed, parameters] = db.anyOf(column, values.slice(start, start + LISTED));
      await db.execute(`DELETE FROM ${database.tables[table].sql} WHERE ${listed}${rest}`, parameters);
    }
  }

  async select<Row>(table: TableKey, what: string, column: string, values: unknown[], rest = '') {
    if (!this.connection?.present.has(table)) return [];
    const { db, database } = this.connection;
    let rows: Row[] = [];
    for (let start = 0; start < values.length; start += LISTED) {
      const [listed, parameters] = db.anyOf(column, values.slice(start, start + LISTED));
      const sql = `SELECT ${what} FROM ${database.tables[table].sql} WHERE ${listed}${rest}`;
      rows = rows.concat(await db.rows<Row>(sql, parameters));
    }
    return rows;
  }

  /**
   * The lowest `count` values of a column that lie above one value, and not above another if that is given.
   * Give no far end: before it has statistics, PostgreSQL takes any closed range for small, and sorts all of it.
   */
  async between<Row>(table: TableKey, column: string, range: readonly [unknown, unknown?], count: number) {
    if (!this.connection?.present.has(table)) return [];
    const { db, database } = this.connection;
    const rest = `${column} > ?${range.length > 1 ? ` AND ${column} <= ?` : ''} ORDER BY ${column} LIMIT ${count}`;
    return db.rows<Row>(`SELECT ${column} FROM ${database.tables[table].sql} WHERE ${rest}`, [...range]);
  }

  async insert(table: TableKey, rows: NewRow[]): Promise<void> {
    if (!this.connection || !this.writes) return;
    const { db, database } = this.connection;
    const columns = Object.keys(rows[0] ?? {});
    const start = `INSERT INTO ${database.tables[table].sql} (${columns.join(', ')}) VALUES `;
    const tuple = `(${columns.map(() => '?').join(', ')})`;
    let [values, count, bytes]: [unknown[], number, number] = [[], 0, 0];
    for (const row of rows) {
      for (const column of columns) {
        const value = row[column];
        values.push(value);
        if (typeof value === 'string') bytes += value.length;
      }
      if (++count < STATEMENT_ROWS[db.engine] && bytes < STATEMENT_BYTES && row !== rows.at(-1)) continue;
      await db.execute(start + Array<string>(count).fill(tuple).join(', '), values);
      [values, count, bytes] = [[], 0, 0];
    }
  }
}
