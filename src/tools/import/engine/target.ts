import type { DataSource } from 'typeorm';
import { Database } from '../../../base/database/database';
import type { Db } from '../../../base/database/db';
import { migrate, pendingMigrations } from '../../../base/database/migrate';
import { SHARED_MIGRATIONS } from '../../../base/database/migrations';
import { MigrationLedger } from '../../../base/database/migrations/ledger';
import { Schema } from '../../../base/database/migrations/schema';
import { SHARED_TABLES, type TableKey } from '../../../base/options/tables.options';
import type { Feature } from '../../../web/feature';
import { Batch, type Shape } from './batch';
import { FACTOR_COLUMN } from './factors';
import { type Query, lastIssuedId, sequenceOf } from './id-counter';

/** Which of our tables exist. Throws where `migrate` would, at another program's table under one of our names. */
async function shapeOf(dataSource: DataSource, more: readonly TableKey[]): Promise<Shape> {
  const runner = dataSource.createQueryRunner();
  try {
    const schema = new Schema(runner);
    const present = new Set<TableKey>();
    for (const key of SHARED_TABLES) {
      if ((await schema.columnsOf(key)).length > 0) present.add(key);
    }
    const foreign = [...present].filter((key) => key !== 'migrations');
    const migrations = await new MigrationLedger(schema).read();
    if (migrations.size === 0 && foreign.length > 0) throw schema.foreignTableError(foreign);
    for (const key of more) if ((await schema.columnsOf(key)).length > 0) present.add(key);
    return { present, hasExternalIds: (await schema.columnsOf('users')).includes('external_id') };
  } finally {
    await runner.release();
  }
}

/** Gatehouse's database, as the import uses it. */
export class Target {
  private constructor(
    private readonly database: Database | undefined,
    private readonly shape: Shape,
    private readonly writes: boolean,
  ) {}

  /** Without a data source, it stands for a database that a dry run has not created. `features` get their tables. */
  static async open(
    dataSource: DataSource | undefined,
    dryRun: boolean,
    features: readonly Feature[] = [],
  ): Promise<Target> {
    if (!dataSource) return new Target(undefined, { present: new Set(), hasExternalIds: false }, false);
    // Either checks the connection, and settles the schema.
    const own = features.flatMap(({ migrations = [] }) => migrations);
    await (dryRun ? pendingMigrations : migrate)(dataSource, [...SHARED_MIGRATIONS, ...own]);
    // Until its migration has run, a table of that name is the host's.
    const pending = await pendingMigrations(dataSource, own);
    const made = features.filter(
      ({ migrations = [] }) => !migrations.some((each) => pending.includes(new each().name)),
    );
    const shape = await shapeOf(
      dataSource,
      made.flatMap(({ tables = [] }) => tables),
    );
    return new Target(new Database(dataSource), shape, !dryRun);
  }

  /** Runs `work` in one transaction. It may be run again after a deadlock, so it must only answer what it did. */
  batch<T>(work: (batch: Batch) => Promise<T>, writes = this.writes): Promise<T> {
    const { database, shape } = this;
    if (!database) return work(new Batch());
    const run = (db: Db) => work(new Batch({ db, database, ...shape }, writes));
    return writes ? database.transaction(run) : database.read(run);
  }

  read<T>(work: (batch: Batch) => Promise<T>): Promise<T> {
    return this.batch(work, false);
  }

  recorded(entries: string[]): Promise<Set<string>> {
    return this.read((batch) => batch.recorded(entries));
  }

  /** Every user's id, in rising order and a page at a time. */
  async *userIds(): AsyncGenerator<number[]> {
    const page = (after: number) => this.read((batch) => batch.between<{ id: number }>('users', 'id', [after], 1000));
    for (let rows = await page(0); rows.length > 0; rows = await page(rows.at(-1)?.id ?? 0))
      yield rows.map(({ id }) => id);
  }

  /** Whether the audit trail has been kept, and nothing has aged out of it. `enabled` is the option, if known. */
  async auditIsWhole(enabled: boolean | undefined): Promise<boolean> {
    const { database } = this;
    if (!database || !this.shape.present.has('audit') || enabled === false) return false;
    if ((await this.read((batch) => batch.select('audit', 'id', 'id', [1]))).length > 0) return true;
    const entriesEver = (db: Db) => lastIssuedId(db.rows.bind(db), db.engine, database.tables.audit);
    return enabled === true && (await database.read(entriesEver)) === 0;
  }

  /** Makes new users' ids start above `highest`. The counter never moves back. */
  async reserveIds(highest: number): Promise<void> {
    if (!this.database || !this.writes || highest < 1) return;
    const users = this.database.tables.users.sql;
    await this.database.transaction(async (tx) => {
      if (tx.engine === 'postgres') {
        const query: Query = (sql, parameters) => tx.rows(sql, parameters);
        const sequence = String(await sequenceOf(query, users));
        await tx.rows(`SELECT setval(?, ${highest}) FROM ${sequence} WHERE last_value <= ${highest}`, [sequence]);
      } else if ((await tx.rows(`SELECT 1 FROM ${users} WHERE id >= ${highest} LIMIT 1`)).length === 0) {
        // The counter follows the highest id ever inserted. Unlike ALTER TABLE, this cannot lower it.
        await tx.execute(
          `INSERT INTO ${users} (id, email, status, ${FACTOR_COLUMN}, profile, metadata, created_at) ` +
            `VALUES (${highest}, '', 'disabled', FALSE, '{}', '{}', 0)`,
        );
        await tx.execute(`DELETE FROM ${users} WHERE id = ${highest}`);
      }
    });
  }
}
