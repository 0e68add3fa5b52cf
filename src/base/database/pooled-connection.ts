import type { DataSource, QueryRunner } from 'typeorm';
import { destroyMysqlSocket } from '../internals/mysql2';
import { destroyPgSocket } from '../internals/pg';
import { isDeadlock } from './database-errors';
import { withDeadline } from './deadline';
import type { Engine } from './engine';
import type { TransactionControl } from './in-transaction';

/** Frees the pool's slot, and makes the server roll back what was open. */
function cut(connection: unknown, error: Error): void {
  destroyPgSocket(connection);
  destroyMysqlSocket(connection, error);
}

/** Always on the primary: a replica that lags would still show a session that has ended. */
export function onPooledConnection<T>(dataSource: DataSource, work: (runner: QueryRunner) => Promise<T>): Promise<T> {
  const runner = dataSource.createQueryRunner('master');
  let connection: unknown;
  let late: Error | undefined;
  const run = async () => {
    try {
      connection = await runner.connect();
      if (late) throw late;
      return await work(runner);
    } finally {
      await runner.release();
    }
  };
  return withDeadline(run, (error) => cut(connection, (late = error)));
}

/** READ COMMITTED lets a flow that has locked its user see what the one before it wrote, and takes no gap locks. */
export const serverControl = (runner: QueryRunner, engine: Engine): TransactionControl => ({
  async begin() {
    if (engine === 'mysql') await runner.query('SET TRANSACTION ISOLATION LEVEL READ COMMITTED');
    await runner.query(engine === 'mysql' ? 'START TRANSACTION' : 'BEGIN ISOLATION LEVEL READ COMMITTED');
  },
  commit: () => runner.query('COMMIT'),
  // A subscriber can make even this fail, and the pool must not get an open transaction back.
  rollBack: () => runner.query('ROLLBACK').catch(async () => cut(await runner.connect(), new Error('ROLLBACK failed'))),
  isEndedBy: isDeadlock,
});
