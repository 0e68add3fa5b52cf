import type { DataSource, DataSourceOptions, QueryRunner } from 'typeorm';
import { checkEscaping } from '../../../base/database/connection-checks';
import { type Engine, engineOf } from '../../../base/database/engine';
import type { Query } from '../engine/id-counter';
import { type Repair, type TextReading, repairFor } from './latin1';
import { type Field, type SourceColumn, SourceTable } from './source-table';

const FIRST_PAGE = 16;
const LARGEST_PAGE = 1000;
const STREAMED_PAGE = 250;
const PAGE_BYTES = 2_000_000;

export type Fields = Record<string, Field<unknown>>;
export type RowOf<F extends Fields> = { id: number } & { [Name in keyof F]: ReturnType<F[Name]['read']> };
type RawRow = Record<string, unknown>;

/** One view of the data for all passes, in which the server itself refuses any write. */
const BEGIN: Record<Engine, string[]> = {
  postgres: [
    'BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY',
    "SET LOCAL DateStyle = 'ISO'",
    'SET LOCAL idle_in_transaction_session_timeout = 0',
    // So that an unordered query finds rows in the order in which they are stored.
    'SET LOCAL max_parallel_workers_per_gather = 0',
    'SET LOCAL synchronize_seqscans = off',
  ],
  mysql: ['SET TRANSACTION ISOLATION LEVEL REPEATABLE READ', 'START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY'],
  // The file is opened read-only. A transaction would lock out the writer when the target is the same file.
  sqlite: [],
};

const COLUMNS: Record<Engine, string> = {
  postgres:
    'SELECT attname AS name, typname AS type FROM pg_attribute JOIN pg_type t ON t.oid = atttypid ' +
    'WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped ORDER BY attnum',
  mysql:
    'SELECT COLUMN_NAME AS name, DATA_TYPE AS type FROM information_schema.COLUMNS ' +
    'WHERE TABLE_NAME = ? AND TABLE_SCHEMA = COALESCE(?, DATABASE()) ORDER BY ORDINAL_POSITION',
  sqlite: 'SELECT name, type FROM pragma_table_xinfo(?)',
};

function bytesOf(value: unknown): number {
  if (typeof value === 'string' || Buffer.isBuffer(value)) return value.length;
  return typeof value === 'object' && value !== null ? JSON.stringify(value).length : 8;
}

const selected = (fields: Fields) =>
  Object.values(fields)
    .map(({ sql }, position) => `, ${sql} AS f${position}`)
    .join('');

async function* fetched(query: Query, sql: string): AsyncGenerator<RawRow> {
  await query(`DECLARE rows_in_turn NO SCROLL CURSOR FOR ${sql}`);
  for (let rows; (rows = await query<RawRow>(`FETCH ${STREAMED_PAGE} FROM rows_in_turn`)).length > 0;) yield* rows;
  await query('CLOSE rows_in_turn');
}

/** The database that users come from. The connection keeps the server's own time zone, as PHP's did. */
export class Source {
  readonly engine: Engine;
  readonly query: Query;

  private constructor(
    private readonly dataSource: DataSource,
    private readonly runner: QueryRunner,
    readonly text: TextReading,
  ) {
    this.engine = engineOf(dataSource);
    this.query = <Row>(sql: string, parameters?: unknown[]) => runner.query(sql, parameters) as Promise<Row[]>;
  }

  /** What the data source must be opened with, so that no driver rounds a number or shifts a time. */
  static options(options: DataSourceOptions): DataSourceOptions {
    if (options.type === 'mysql' || options.type === 'mariadb') return { ...options, dateStrings: true };
    if (options.type !== 'better-sqlite3') return options;
    const prepareDatabase = (file: { defaultSafeIntegers(): unknown }) => void file.defaultSafeIntegers();
    return { ...options, readonly: true, prepareDatabase };
  }

  static async read<T>(dataSource: DataSource, text: TextReading, work: (source: Source) => Promise<T>): Promise<T> {
    const runner = dataSource.createQueryRunner();
    const source = new Source(dataSource, runner, text);
    try {
      if (source.engine === 'mysql') await checkEscaping(runner);
      for (const statement of BEGIN[source.engine]) await source.query(statement);
      return await work(source);
    } finally {
      if (source.engine !== 'sqlite') await source.query('ROLLBACK').catch(() => undefined);
      await runner.release();
    }
  }

  /** The table that PHPAuth's SQL means by `given`, which it puts there as it is, with any schema or quotes. */
  async table(given: string): Promise<SourceTable | undefined> {
    const escape = (name: string) => this.dataSource.driver.escape(name);
    const spellings = this.engine === 'postgres' ? [given.includes('"') ? given : given.toLowerCase(), given] : [given];
    for (const spelling of spellings) {
      const parts = spelling.trim().replace(/["`]/g, '').split('.');
      const [name = '', schema = null] = parts.toReversed();
      const sql = parts.map(escape).join('.');
      const parameters = { postgres: [sql], mysql: [name, schema], sqlite: [name] }[this.engine];
      const found = await this.query<{ name: string; type: string }>(COLUMNS[this.engine], parameters);
      const columns = found.map(({ name, type }) => ({ name, sql: escape(name), type: type.toLowerCase() }));
      if (columns.length > 0) return new SourceTable(this.engine, name, sql, await this.withJsonTypes(sql, columns));
    }
    return undefined;
  }

  repairOf(table: SourceTable): Repair {
    return repairFor(`Table ${table.name}`, this.text);
  }

  async number(sql: string): Promise<number> {
    const [row = {}] = await this.query<RawRow>(sql);
    return Number(Object.values(row)[0] ?? 0);
  }

  /** All rows in the order of their ids. Pages get shorter where rows are large. */
  async *pages<F extends Fields>(table: SourceTable, fields: F): AsyncGenerator<RowOf<F>[]> {
    const id = table.column('id').sql;
    let condition = `${id} IS NOT NULL`;
    for (let size = FIRST_PAGE; ;) {
      const raw = await this.raw(table, fields, `${condition} ORDER BY ${id} LIMIT ${size}`);
      if (raw.length === 0) return;
      const last = String(raw.at(-1)?.id);
      if (!/^-?\d+$/.test(last)) throw new Error(`The ids in ${table.name} are not all whole numbers.`);
      condition = `${id} > ${last}`;
      const bytes = raw.reduce((sum, row) => Object.values(row).reduce<number>((n, v) => n + bytesOf(v), sum), 0);
      size = Math.min(LARGEST_PAGE, 4 * size, Math.ceil((raw.length * PAGE_BYTES) / bytes));
      yield this.parsed(table, raw, fields);
    }
  }

  /** All rows of one query, as the database hands them over. Unlike `pages`, it needs no whole numbers for ids. */
  async *stream<F extends Fields>(table: SourceTable, fields: F, rest: string): AsyncGenerator<RowOf<F>[]> {
    const sql = `SELECT 0 AS id${selected(fields)} FROM ${table.sql} ${rest}`;
    let page: RawRow[] = [];
    for await (const row of await this.cursor(sql)) {
      if (page.push(row) < STREAMED_PAGE) continue;
      yield this.parsed(table, page, fields);
      page = [];
    }
    yield this.parsed(table, page, fields);
  }

  /** The rows whose `column` is one of `values`, in whatever order the database finds them. */
  async matching<F extends Fields>(table: SourceTable, fields: F, column: string, values: (string | number)[]) {
    let rows: RowOf<F>[] = [];
    for (let start = 0; start < values.length; start += LARGEST_PAGE) {
      const some = values.slice(start, start + LARGEST_PAGE);
      const list = this.engine === 'postgres' ? '= ANY($1)' : `IN (${some.map(() => '?').join(', ')})`;
      const parameters = this.engine === 'postgres' ? [some] : some;
      rows = rows.concat(
        this.parsed(table, await this.raw(table, fields, `${table.column(column).sql} ${list}`, parameters), fields),
      );
    }
    return rows;
  }

  /** MariaDB lists a JSON column as `longtext`, with a check beside it. */
  private async withJsonTypes(table: string, columns: SourceColumn[]): Promise<SourceColumn[]> {
    if (this.engine !== 'mysql' || !columns.some(({ type }) => type === 'longtext')) return columns;
    const [shown] = await this.query<{ 'Create Table'?: string }>(`SHOW CREATE TABLE ${table}`);
    const isJson = ({ sql }: SourceColumn) => shown?.['Create Table']?.includes(`CHECK (json_valid(${sql}))`);
    return columns.map((column) => (isJson(column) ? { ...column, type: 'json' } : column));
  }

  private async cursor(sql: string): Promise<AsyncIterable<RawRow> | Iterable<RawRow>> {
    if (this.engine === 'mysql') return this.runner.stream(sql);
    if (this.engine === 'postgres') return fetched(this.query, sql);
    const file = (await this.runner.connect()) as { prepare(sql: string): { iterate(): Iterable<RawRow> } };
    return file.prepare(sql).iterate();
  }

  private raw(table: SourceTable, fields: Fields, condition: string, parameters?: unknown[]): Promise<RawRow[]> {
    const sql = `SELECT ${table.column('id').sql} AS id${selected(fields)} FROM ${table.sql} WHERE ${condition}`;
    return this.query(sql, parameters);
  }

  private parsed<F extends Fields>(table: SourceTable, raw: RawRow[], fields: F): RowOf<F>[] {
    const repair = this.repairOf(table);
    const readers = Object.entries(fields).map(([name, { read }], position) => ({ name, read, alias: `f${position}` }));
    return raw.map((values) => {
      const row: RawRow = { id: Number(values.id) };
      for (const { name, read, alias } of readers) {
        const value = values[alias];
        row[name] = read(typeof value === 'string' ? repair(value) : value);
      }
      return row as RowOf<F>;
    });
  }
}
