import type { EntityManager, QueryRunner } from 'typeorm';
import { withoutQueryCache } from '../internals/typeorm/data-source';
import type { Engine } from './engine';

/** One connection, for the length of one piece of work. */
export class Db {
  readonly manager: EntityManager;

  constructor(
    private readonly runner: QueryRunner,
    readonly engine: Engine,
  ) {
    // Under the host's `cache.alwaysEnabled`, we would read rows that have since changed.
    this.manager = withoutQueryCache(runner.manager);
  }

  /** Plain SQL, with `?` for each parameter on every engine. */
  async rows<Row>(sql: string, parameters: unknown[] = []): Promise<Row[]> {
    return (await this.runner.query(this.numbered(sql), parameters)) as Row[];
  }

  /** As `rows`, for a write. Answers how many rows it touched. */
  async execute(sql: string, parameters: unknown[] = []): Promise<number> {
    return (await this.runner.query(this.numbered(sql), parameters, true)).affected ?? 0;
  }

  /** Runs an INSERT of one row, and answers the row's id. */
  async insertId(sql: string, parameters: unknown[]): Promise<number> {
    if (this.engine === 'mysql') return ((await this.runner.query(sql, parameters)) as { insertId: number }).insertId;
    const [row] = await this.rows<{ id: number | string }>(`${sql} RETURNING id`, parameters);
    return Number(row?.id);
  }

  /** Inserts `TABLE (columns) VALUES (…)` unless a unique index has such a row. Answers whether it did. */
  async insertIfNew(into: string, parameters: unknown[]): Promise<boolean> {
    const sql = this.engine === 'mysql' ? `INSERT IGNORE INTO ${into}` : `INSERT INTO ${into} ON CONFLICT DO NOTHING`;
    return (await this.execute(sql, parameters)) === 1;
  }

  /** A condition that `column` is one of `values`, with its parameters. */
  anyOf(column: string, values: readonly unknown[]): [condition: string, parameters: unknown[]] {
    if (this.engine === 'postgres') return [`${column} = ANY(?)`, [values]];
    return [`${column} IN (${values.map(() => '?').join(', ')})`, [...values]];
  }

  private numbered(sql: string): string {
    let position = 0;
    return this.engine === 'postgres' ? sql.replace(/\?/g, () => `$${++position}`) : sql;
  }
}

/**
 * Work in a transaction holds locks, and may be run again after a deadlock.
 * Hashing and the host's checks come before it; anything that the world can see goes in `afterCommit`.
 */
export class Transaction extends Db {
  private readonly followers: (() => void)[] = [];

  afterCommit(follower: () => void): void {
    this.followers.push(follower);
  }

  committed(): void {
    for (const follower of this.followers) follower();
  }
}
