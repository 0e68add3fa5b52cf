import type { DataSource, Driver, QueryRunner } from 'typeorm';

type Undo = () => void;
type TransactionEvent = `${'Before' | 'After'}Transaction${'Start' | 'Commit' | 'Rollback'}`;

/** `getStmt` is the last thing that TypeORM awaits before it runs a statement on SQLite. */
type SqliteRunner = QueryRunner & { getStmt: (sql: string) => Promise<unknown> };

/** TypeORM tells subscribers only of transactions that it began itself. */
export const tellSubscribers = (runner: QueryRunner, event: TransactionEvent): Promise<void> =>
  runner.broadcaster.broadcast(event);

/** Lets `save` join an open transaction, and makes `transaction` a savepoint in it. No call adopts one of ours. */
export function markTransaction(runner: QueryRunner, open: boolean): void {
  Object.assign(runner, { isTransactionActive: open, transactionDepth: open ? 1 : 0 });
}

/** `isTransactionActive` does not tell a savepoint from the transaction around it. */
export const transactionDepthOf = (runner: QueryRunner): number =>
  (runner as QueryRunner & { transactionDepth: number }).transactionDepth;

/** A subscriber would hear the whole data source, and not every failure. */
export function interceptQueries(
  runner: QueryRunner,
  around: (sql: string, run: () => Promise<unknown>) => Promise<unknown>,
): Undo {
  const query = runner.query.bind(runner) as (sql: string, ...rest: unknown[]) => Promise<never>;
  runner.query = (sql: string, ...rest: unknown[]) => around(sql, () => query(sql, ...rest)) as Promise<never>;
  return () => (runner.query = query);
}

/** On SQLite, `createQueryRunner` always answers `shared`. This one has the same connection and statement cache. */
export function secondSqliteRunner(dataSource: DataSource, shared: QueryRunner, beforeStatement: () => void) {
  const { getStmt } = shared as SqliteRunner;
  const second = new (shared.constructor as new (driver: Driver) => SqliteRunner)(dataSource.driver);
  dataSource.createEntityManager(second);
  second.getStmt = (sql) => {
    beforeStatement();
    return getStmt.call(shared, sql);
  };
  return second as QueryRunner;
}

/** Undo it before `until` settles. A `beforeQuery` subscriber would miss a statement that is already past it. */
export function holdSqliteStatements(runner: QueryRunner, until: Promise<void>): Undo {
  const held = runner as SqliteRunner;
  const { getStmt } = held;
  held.getStmt = (sql) => until.then(() => held.getStmt(sql));
  return () => (held.getStmt = getStmt);
}

/** No option chooses the runner that the data source's own manager and repositories get. */
export function chooseRunners(dataSource: DataSource, choose: () => QueryRunner): Undo {
  const driver: { createQueryRunner: Driver['createQueryRunner'] } = dataSource.driver;
  const { createQueryRunner } = driver;
  driver.createQueryRunner = choose;
  return () => (driver.createQueryRunner = createQueryRunner);
}

/** On SQLite, `release` leaves a runner usable. */
export function markReleased(runner: QueryRunner): void {
  Object.assign(runner, { isReleased: true });
}
