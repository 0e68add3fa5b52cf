import { Logger } from '@nestjs/common';
import type { QueryRunner } from 'typeorm';
import { describeDatabaseError } from './database-errors';

const BOUNDARY = /^\s*(BEGIN|START TRANSACTION|COMMIT|ROLLBACK(?! TO))\b/i;

/** How an engine's transactions start and end. */
export interface TransactionControl {
  begin(): unknown;
  commit(): unknown;
  rollBack(): unknown;
  /** Whether a statement that failed took the whole transaction with it. */
  isEndedBy(error: unknown): boolean;
}

/** With a depth of 1, TypeORM lets `save` join the open transaction, and makes `transaction` a savepoint in it. */
type Runner = QueryRunner & { transactionDepth: number };

/**
 * Runs `work` in a transaction that TypeORM and the host's subscribers know of.
 * TypeORM's `startTransaction` costs PostgreSQL another round trip, and cannot take SQLite's write lock at once.
 */
export async function inTransaction<T>(runner: QueryRunner, control: TransactionControl, work: () => Promise<T>) {
  let result: T;
  try {
    await runner.broadcaster.broadcast('BeforeTransactionStart');
    await control.begin();
    setOpen(runner, true);
    result = await keepingWhole(runner as Runner, control, async () => {
      await runner.broadcaster.broadcast('AfterTransactionStart');
      const result = await work();
      await runner.broadcaster.broadcast('BeforeTransactionCommit');
      return result;
    });
    await control.commit();
  } catch (error) {
    await runner.broadcaster.broadcast('BeforeTransactionRollback').catch(logFailure);
    setOpen(runner, false);
    await control.rollBack();
    await runner.broadcaster.broadcast('AfterTransactionRollback').catch(logFailure);
    throw error;
  }
  setOpen(runner, false);
  await runner.broadcaster.broadcast('AfterTransactionCommit').catch(logFailure);
  return result;
}

function setOpen(runner: QueryRunner, open: boolean): void {
  Object.assign(runner, { isTransactionActive: open, transactionDepth: open ? 1 : 0 });
}

/** For a hook that comes too late to change the outcome. */
function logFailure(error: unknown): void {
  new Logger('Gatehouse').error(`A TypeORM subscriber failed as a transaction ended: ${describeDatabaseError(error)}`);
}

/** The host's code shares the runner. It must not end the transaction, nor hide an error that has ended it. */
async function keepingWhole<T>(runner: Runner, control: TransactionControl, work: () => Promise<T>): Promise<T> {
  const query = runner.query.bind(runner) as (sql: string, ...rest: unknown[]) => Promise<never>;
  const errors: unknown[] = [];
  let ending: Error | undefined;
  runner.query = async (sql: string, ...rest: unknown[]) => {
    if (BOUNDARY.test(sql)) ending ??= new Error("the host's code tried to end Gatehouse's transaction");
    if (ending) throw ending;
    try {
      return await query(sql, ...rest);
    } catch (error) {
      errors.push(error);
      if (control.isEndedBy(error)) ending = error as Error;
      throw error;
    }
  };
  try {
    const result = await work();
    if (ending) throw ending;
    if (runner.transactionDepth !== 1) throw new Error("the host's code left a nested transaction open");
    // After an error PostgreSQL refuses every statement but COMMIT, at which it rolls back and reports no error.
    if (errors.length > 0) await query('SELECT 1');
    return result;
  } finally {
    runner.query = query;
  }
}
