import type { QueryRunner } from 'typeorm';
import { settingsOf } from '../connection-checks';
import { isLockRefusal } from '../database-errors';
import type { Schema } from './schema';

import { setTimeout as pause } from 'node:timers/promises';

const PATIENCE_MS = 240_000;

type Work = () => Promise<void>;

/** A savepoint, so that a try which fails gives up the locks that it did get. */
function onPostgres(runner: QueryRunner, work: Work): Promise<void> {
  const setLimit = (limit: string) => runner.query("SELECT set_config('lock_timeout', $1, true)", [limit]);
  return runner.manager.transaction(async () => {
    const { lock_timeout: before = '0' } = await settingsOf(runner, ['lock_timeout']);
    // Shorter than deadlock_timeout, so that it is we who give way.
    await setLimit('200ms');
    await work();
    await setLimit(before);
  });
}

async function onMysql(runner: QueryRunner, work: Work): Promise<void> {
  const { lock_wait_timeout: before } = await settingsOf(runner, ['lock_wait_timeout']);
  await runner.query('SET SESSION lock_wait_timeout = 1');
  try {
    await work();
  } finally {
    await runner.query(`SET SESSION lock_wait_timeout = ${Number(before)}`);
  }
}

/**
 * Alters tables that running instances use. Every query on a table queues behind an ALTER that waits for it, so a
 * long report or a backup would stop all logins. This waits briefly, steps aside, and tries again.
 */
export async function betweenOthers({ runner, engine }: Schema, work: Work): Promise<void> {
  if (engine === 'sqlite') return work();
  const deadline = performance.now() + PATIENCE_MS;
  while (performance.now() < deadline) {
    try {
      await (engine === 'postgres' ? onPostgres : onMysql)(runner, work);
      return;
    } catch (error) {
      if (!isLockRefusal(error)) throw error;
      await pause(500 + 1000 * Math.random());
    }
  }
  throw new Error(
    `Gatehouse could not alter its tables: other transactions kept them in use for ${PATIENCE_MS / 1000} seconds. ` +
      'Start again once they have ended.',
  );
}
