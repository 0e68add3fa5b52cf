import { AsyncLocalStorage } from 'node:async_hooks';
import { setImmediate as nextTurn, setTimeout as pause } from 'node:timers/promises';
import type { DataSource, QueryRunner } from 'typeorm';
import {
  chooseRunners,
  holdSqliteStatements,
  markReleased,
  secondSqliteRunner,
} from '../internals/typeorm/query-runner';
import { DEADLINE_MS, withDeadline } from './deadline';
import { inTransaction } from './in-transaction';

/** What we use of better-sqlite3's `Database`. */
interface Connection {
  readonly inTransaction: boolean;
  exec(sql: string): unknown;
}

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
    const shared = this.dataSource.createQueryRunner();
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
  private async alone<T>(shared: QueryRunner, work: Work<T>): Promise<T> {
    const own: QueryRunner = secondSqliteRunner(this.dataSource, shared, () => refuseIfReleased(own));
    let finish!: () => void;
    const stopHolding = holdSqliteStatements(shared, new Promise((resolve) => (finish = resolve)));
    const stopChoosing = chooseRunners(this.dataSource, () => (this.inside.getStore() === own ? own : shared));
    try {
      return await this.inside.run(own, work, own);
    } finally {
      markReleased(own);
      stopHolding();
      stopChoosing();
      // While it is enabled, it slows every promise in the process.
      this.inside.disable();
      finish();
    }
  }
}

/** Work that has outlived its turn must not touch the connection, which is somebody else's by then. */
function refuseIfReleased(runner: QueryRunner): void {
  if (runner.isReleased) throw new Error('The transaction is over.');
}

function unlessReleased<T>(runner: QueryRunner, use: () => T): T {
  refuseIfReleased(runner);
  return use();
}
