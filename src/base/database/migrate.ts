import { createHash } from 'node:crypto';
import type { DataSource, QueryRunner } from 'typeorm';
import { checkConnection } from './connection-checks';
import { dataSourceOf, engineOf } from './engine';
import { authMigrations } from './migrations';
import { MigrationLedger } from './migrations/ledger';
import { Schema } from './migrations/schema';
import { chooseSchema } from './search-path';
import { SqliteTurns } from './sqlite-turns';

const LOCK_SECONDS = 300;

type Work<T> = (runner: QueryRunner) => Promise<T>;

/** For start-up: on the primary, with no deadline, and only if the connection is safe to use. */
export async function withCheckedRunner<T>(dataSource: DataSource, work: Work<T>): Promise<T> {
  const runner = dataSource.createQueryRunner('master');
  try {
    await checkConnection(runner);
    return await work(runner);
  } finally {
    await runner.release();
  }
}

/** Every release must arrive at the same name. MySQL has no MD5() from 9.6 on, so it is worked out here. */
async function mysqlLockName(runner: QueryRunner): Promise<string> {
  const [{ hex }] = (await runner.query('SELECT HEX(DATABASE()) AS hex')) as [{ hex: string | null }];
  if (!hex) throw new Error("The MySQL connection has no database. Name one in the URL, or in TypeORM's options.");
  return `gatehouse:${createHash('md5').update(hex, 'hex').digest('hex')}`;
}

/** Runs `work` while no other instance migrates, and in a transaction where the engine can roll back a schema. */
async function exclusively<T>(runner: QueryRunner, work: Work<T>): Promise<T> {
  const dataSource = dataSourceOf(runner);
  switch (engineOf(dataSource)) {
    case 'sqlite':
      return SqliteTurns.of(dataSource).transaction(work);
    case 'postgres':
      return runner.manager.transaction('READ COMMITTED', async () => {
        await runner.query("SELECT pg_advisory_xact_lock(hashtext('nestjs-gatehouse migrations'))");
        return work(runner);
      });
    case 'mysql': {
      const lock = await mysqlLockName(runner);
      const rows = (await runner.query(`SELECT GET_LOCK(?, ${LOCK_SECONDS}) AS held`, [lock])) as { held: unknown }[];
      if (Number(rows[0]?.held) !== 1) {
        throw new Error(`Another instance has been running Gatehouse's migrations for ${LOCK_SECONDS} seconds.`);
      }
      try {
        return await work(runner);
      } finally {
        await runner.query('SELECT RELEASE_LOCK(?)', [lock]);
      }
    }
  }
}

async function pendingOn(runner: QueryRunner) {
  await chooseSchema(runner);
  const records = await new MigrationLedger(new Schema(runner)).read();
  return authMigrations.map((Migration) => new Migration()).filter(({ name }) => records.get(name) !== 'finished');
}

/** The names of our migrations that have not run. */
export async function pendingMigrations(dataSource: DataSource): Promise<string[]> {
  return (await withCheckedRunner(dataSource, pendingOn)).map(({ name }) => name);
}

/** Runs our pending migrations and answers their names. Safe when several instances call it together. */
export function migrate(dataSource: DataSource, whileLocked?: Work<void>): Promise<string[]> {
  return withCheckedRunner(dataSource, (checked) =>
    exclusively(checked, async (runner) => {
      const pending = await pendingOn(runner);
      for (const migration of pending) await migration.up(runner);
      await whileLocked?.(runner);
      return pending.map(({ name }) => name);
    }),
  );
}
