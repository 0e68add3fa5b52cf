import type { DataSource, QueryRunner } from 'typeorm';
import type { TableKey } from '../options/tables.options';
import { isDeadlock, toAuthError } from './database-errors';
import { Db, Transaction } from './db';
import { type Engine, engineOf } from './engine';
import { inTransaction } from './in-transaction';
import { onPooledConnection, serverControl } from './pooled-connection';
import { SqliteTurns } from './sqlite-turns';
import { type Tables, tablesOf } from './tables';

const DEADLOCK_TRIES = 4;
const DELETE_BATCH = 500;

/** All access to the host's data source. Whatever goes wrong in here leaves as `system_error`, with no values in it. */
export class Database {
  readonly engine: Engine;
  readonly tables: Tables;

  constructor(readonly dataSource: DataSource) {
    this.engine = engineOf(dataSource);
    this.tables = tablesOf(dataSource);
  }

  read<T>(work: (db: Db) => Promise<T>): Promise<T> {
    const run = (runner: QueryRunner) => work(new Db(runner, this.engine));
    return hidingValues(() =>
      this.engine === 'sqlite' ? run(this.dataSource.createQueryRunner()) : onPooledConnection(this.dataSource, run),
    );
  }

  /** For one statement, which is atomic without a transaction around it. */
  write<T>(work: (db: Db) => Promise<T>): Promise<T> {
    if (this.engine === 'sqlite') return this.transaction(work);
    const run = (runner: QueryRunner) => retryingDeadlocks(() => work(new Db(runner, this.engine)));
    return hidingValues(() => onPooledConnection(this.dataSource, run));
  }

  async transaction<T>(work: (tx: Transaction) => Promise<T>): Promise<T> {
    const { dataSource, engine } = this;
    const run = async (runner: QueryRunner) => {
      const tx = new Transaction(runner, engine);
      return { tx, result: await work(tx) };
    };
    const onServer = (runner: QueryRunner) =>
      retryingDeadlocks(() => inTransaction(runner, serverControl(runner, engine), () => run(runner)));
    const { tx, result } = await hidingValues(() =>
      engine === 'sqlite' ? SqliteTurns.of(dataSource).transaction(run) : onPooledConnection(dataSource, onServer),
    );
    tx.committed();
    return result;
  }

  /** Deletes rows whose `column` is at most `last`, in batches short enough to hold nobody up. */
  async deleteUpTo(table: TableKey, column: string, last: number, signal?: AbortSignal): Promise<number> {
    const { sql } = this.tables[table];
    const batch = `FROM ${sql} WHERE ${column} <= ? ORDER BY ${column} LIMIT ${DELETE_BATCH}`;
    const statement = {
      postgres: `DELETE FROM ${sql} WHERE ctid = ANY(ARRAY(SELECT ctid ${batch})) AND ${column} <= ?`,
      mysql: `DELETE ${batch}`,
      sqlite: `DELETE FROM ${sql} WHERE rowid IN (SELECT rowid ${batch})`,
    }[this.engine];
    // PostgreSQL passes over a row that changed while it waited, so a short batch need not be the last.
    const parameters = this.engine === 'postgres' ? [last, last] : [last];
    let total = 0;
    while (!signal?.aborted) {
      const deleted = await this.transaction((tx) => tx.execute(statement, parameters));
      total += deleted;
      if (deleted === 0) break;
    }
    return total;
  }
}

async function hidingValues<T>(run: () => Promise<T>): Promise<T> {
  try {
    return await run();
  } catch (error) {
    throw toAuthError(error);
  }
}

async function retryingDeadlocks<T>(run: () => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await run();
    } catch (error) {
      if (!isDeadlock(error) || tries === DEADLOCK_TRIES) throw error;
    }
  }
}
