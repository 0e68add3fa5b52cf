import { Logger } from '@nestjs/common';
import type { QueryRunner } from 'typeorm';
import {
  interceptQueries,
  markTransaction,
  tellSubscribers,
  transactionDepthOf,
} from '../internals/typeorm/query-runner';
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

/**
 * Runs `work` in a transaction that TypeORM and the host's subscribers know of.
 * TypeORM's `startTransaction` costs PostgreSQL another round trip, and cannot take SQLite's write lock at once.
 */
export async function inTransaction<T>(runner: QueryRunner, control: TransactionControl, work: () => Promise<T>) {
  let result: T;
  try {
    await tellSubscribers(runner, 'BeforeTransactionStart');
    await control.begin();
    markTransaction(runner, true);
    result = await keepingWhole(runner, control, async () => {
      await tellSubscribers(runner, 'AfterTransactionStart');
      const result = await work();
      await tellSubscribers(runner, 'BeforeTransactionCommit');
      return result;
    });
    await control.commit();
  } catch (error) {
    await tellSubscribers(runner, 'BeforeTransactionRollback').catch(logFailure);
    markTransaction(runner, false);
    await control.rollBack();
    await tellSubscribers(runner, 'AfterTransactionRollback').catch(logFailure);
    throw error;
  }
  markTransaction(runner, false);
  await tellSubscribers(runner, 'AfterTransactionCommit').catch(logFailure);
  return result;
}

/** For a hook that comes too late to change the outcome. */
function logFailure(error: unknown): void {
  new Logger('Gatehouse').error(`A TypeORM subscriber failed as a transaction ended: ${describeDatabaseError(error)}`);
}

/** The host's code shares the runner. It must not end the transaction, nor hide an error that has ended it. */
async function keepingWhole<T>(runner: QueryRunner, control: TransactionControl, work: () => Promise<T>): Promise<T> {
  const errors: unknown[] = [];
  let ending: Error | undefined;
  const stopWatching = interceptQueries(runner, async (sql, run) => {
    if (BOUNDARY.test(sql)) ending ??= new Error("the host's code tried to end Gatehouse's transaction");
    if (ending) throw ending;
    try {
      return await run();
    } catch (error) {
      errors.push(error);
      if (control.isEndedBy(error)) ending = error as Error;
      throw error;
    }
  });
  try {
    const result = await work();
    if (ending) throw ending;
    if (transactionDepthOf(runner) !== 1) throw new Error("the host's code left a nested transaction open");
    // After an error PostgreSQL refuses every statement but COMMIT, at which it rolls back and reports no error.
    if (errors.length > 0) await runner.query('SELECT 1');
    return result;
  } finally {
    stopWatching();
  }
}
