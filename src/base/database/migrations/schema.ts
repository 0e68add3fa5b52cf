import type { QueryRunner } from 'typeorm';
import type { TableKey } from '../../options/tables.options';
import { type Engine, dataSourceOf, engineOf } from '../engine';
import { type Tables, tablesOf } from '../tables';

/** SQL column types by purpose. Released migrations are made of these, so a type here never changes. */
export interface ColumnTypes {
  id: string;
  serial: string;
  time: string;
  flag: string;
  longText: string;
  text: (length: number) => string;
  /** Compared byte by byte. */
  ascii: (length: number) => string;
}

const varchar = (length: number) => `varchar(${length})`;
const common = { time: 'bigint', flag: 'boolean', longText: 'text', text: varchar, ascii: varchar };

const TYPES: Record<Engine, ColumnTypes> = {
  postgres: {
    ...common,
    id: 'serial PRIMARY KEY',
    serial: 'bigserial PRIMARY KEY',
    ascii: (length) => `${varchar(length)} COLLATE "C"`,
  },
  mysql: {
    ...common,
    id: 'int NOT NULL AUTO_INCREMENT PRIMARY KEY',
    serial: 'bigint NOT NULL AUTO_INCREMENT PRIMARY KEY',
    longText: 'mediumtext',
    ascii: (length) => `${varchar(length)} CHARACTER SET ascii COLLATE ascii_bin`,
  },
  // Without AUTOINCREMENT, SQLite would give a deleted user's id to the next one.
  sqlite: { ...common, id: 'integer PRIMARY KEY AUTOINCREMENT', serial: 'integer PRIMARY KEY AUTOINCREMENT' },
};

// MySQL's usual collations would treat rené@ and rene@ as one address.
const MYSQL_TABLE = ' ENGINE=InnoDB ROW_FORMAT=DYNAMIC DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin';

export interface TableShape {
  columns: string[];
  /** Index name (after the table's own) to its columns. */
  indexes?: Record<string, string>;
  unique?: Record<string, string>;
  /** Column to the table and column it points at. The row is deleted with its parent. */
  parents?: Record<string, [TableKey, string]>;
}

/** Writes the same table for each engine. Every step can be repeated, since MySQL cannot roll a schema back. */
export class Schema {
  readonly engine: Engine;
  readonly tables: Tables;
  readonly types: ColumnTypes;

  constructor(readonly runner: QueryRunner) {
    const dataSource = dataSourceOf(runner);
    this.engine = engineOf(dataSource);
    this.tables = tablesOf(dataSource);
    this.types = TYPES[this.engine];
  }

  /** The names of a table's columns; none if there is no such table. */
  async columnsOf(key: TableKey): Promise<string[]> {
    const { name, sql } = this.tables[key];
    const queries: Record<Engine, string> = {
      postgres: 'SELECT attname AS name FROM pg_attribute WHERE attrelid = to_regclass($1)',
      mysql:
        'SELECT COLUMN_NAME AS name FROM information_schema.COLUMNS WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = ?',
      sqlite: 'SELECT name FROM pragma_table_info(?)',
    };
    const rows: unknown = await this.runner.query(queries[this.engine], [this.engine === 'postgres' ? sql : name]);
    return (rows as { name: string }[]).map((row) => row.name);
  }

  async create(key: TableKey, { columns, indexes = {}, unique = {}, parents = {} }: TableShape): Promise<void> {
    const { name, sql } = this.tables[key];
    const inline = this.engine === 'mysql';
    const indexName = (suffix: string) => (inline ? `\`${name}_${suffix}\`` : `"${name}_${suffix}"`);
    const lines = [
      ...columns,
      ...Object.entries(unique).map(([suffix, on]) => `CONSTRAINT ${indexName(suffix)} UNIQUE (${on})`),
      ...Object.entries(inline ? indexes : {}).map(([suffix, on]) => `INDEX ${indexName(suffix)} (${on})`),
      ...Object.entries(parents).map(
        ([column, [parent, target]]) =>
          `FOREIGN KEY (${column}) REFERENCES ${this.tables[parent].sql} (${target}) ON DELETE CASCADE`,
      ),
    ];
    await this.runner.query(`CREATE TABLE IF NOT EXISTS ${sql} (${lines.join(', ')})${inline ? MYSQL_TABLE : ''}`);
    for (const [suffix, on] of Object.entries(inline ? {} : indexes)) {
      await this.runner.query(`CREATE INDEX IF NOT EXISTS ${indexName(suffix)} ON ${sql} (${on})`);
    }
  }

  async drop(key: TableKey): Promise<void> {
    await this.runner.query(`DROP TABLE IF EXISTS ${this.tables[key].sql}`);
  }

  foreignTableError(keys: TableKey[]): Error {
    const names = keys.map((key) => this.tables[key].name).join(', ');
    return new Error(
      `The database already has a table that Gatehouse did not make: ${names}. It was left untouched. ` +
        "Give Gatehouse's tables other names with the tables option, such as { prefix: 'gatehouse_' }.",
    );
  }
}
