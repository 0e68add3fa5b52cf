import { AsyncLocalStorage } from 'node:async_hooks';
import { setImmediate as nextTurn, setTimeout as pause } from 'node:timers/promises';
import type { DataSource, Driver, QueryRunner } from 'typeorm';
import { DEADLINE_MS, withDeadline } from './deadline';
import { inTransaction } from './in-transaction';

interface Connection {
  readonly inTransaction: boolean;
  exec(sql: string): unknown;
}

/** `getStmt` is the last thing that TypeORM awaits before it runs a statement. */
type Runner = QueryRunner & { isReleased: boolean; getStmt: (sql: string) => Promise<unknown> };
type Work<T> = (runner: QueryRunner) => Promise<T>;

/**
 * TypeORM gives everyone the same SQLite connection, so a statement lands in whichever transaction is open.
 * Ours therefore waits until none is, and then has the connection to itself.
 */
export class SqliteTurns {
  private static readonly all = new WeakMap<DataSource, SqliteTurns>();
  private readonly inside = new AsyncLocalStorage<QueryRunner>();
  private last: Promise<unknown> = Promise.resolve();

  private constructor(private readonly dataSource: DataSource) {}

  static of(dataSource: DataSource): SqliteTurns {
    const turns = this.all.get(dataSource) ?? new SqliteTurns(dataSource);
    this.all.set(dataSource, turns);
    return turns;
  }

  transaction<T>(work: Work<T>): Promise<T> {
    const deadline = performance.now() + DEADLINE_MS;
    const result = this.last.then(() => this.run(work, deadline));
    this.last = result.catch(() => undefined);
    return result;
  }

  private async run<T>(work: Work<T>, deadline: number): Promise<T> {
    const shared = this.dataSource.createQueryRunner() as Runner;
    const connection = (await shared.connect()) as Connection;
    // On a turn of the event loop of its own, so that no statement is half way to the connection.
    await nextTurn();
    while (connection.inTransaction || shared.isTransactionActive) {
      if (performance.now() > deadline) {
        throw new Error(
          "SQLite's one connection stayed in another transaction. Call Gatehouse outside your own transactions.",
        );
      }
      await pause(2);
    }
    const rollBack = () => connection.inTransaction && connection.exec('ROLLBACK');
    return this.alone(shared, (own) => {
      const control = {
        // IMMEDIATE takes the write lock now, where waiting for another process is still possible.
        begin: () => unlessReleased(own, () => connection.exec('BEGIN IMMEDIATE')),
        commit: () => unlessReleased(own, () => connection.exec('COMMIT')),
        rollBack: () => unlessReleased(own, rollBack),
        isEndedBy: () => !connection.inTransaction,
      };
      return withDeadline(() => inTransaction(own, control, () => work(own)), rollBack);
    });
  }

  /** Gives `work` a runner of its own. What it calls, such as a subscriber, gets that one too. All others wait. */
  private async alone<T>(shared: Runner, work: Work<T>): Promise<T> {
    const driver: { createQueryRunner: Driver['createQueryRunner'] } = this.dataSource.driver;
    const [{ createQueryRunner }, { getStmt }] = [driver, shared];
    const own = new (shared.constructor as new (driver: object) => Runner)(driver);
    this.dataSource.createEntityManager(own);
    own.getStmt = (sql) => unlessReleased(own, () => getStmt.call(shared, sql));

    let finish!: () => void;
    const finished = new Promise<void>((resolve) => (finish = resolve));
    shared.getStmt = (sql) => finished.then(() => shared.getStmt(sql));
    driver.createQueryRunner = () => (this.inside.getStore() === own ? own : shared);
    try {
      return await this.inside.run(own, work, own);
    } finally {
      own.isReleased = true;
      shared.getStmt = getStmt;
      driver.createQueryRunner = createQueryRunner;
      // While it is enabled, it slows every promise in the process.
      this.inside.disable();
      finish();
    }
  }
}

/** Work that has outlived its turn must not touch the connection, which is somebody else's by then. */
function unlessReleased<T>(runner: QueryRunner, use: () => T): T {
  if (runner.isReleased) throw new Error('The transaction is over.');
  return use();
}
