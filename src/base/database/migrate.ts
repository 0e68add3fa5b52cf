import { createHash } from 'node:crypto';
import type { DataSource, QueryRunner } from 'typeorm';
import { checkConnection } from './connection-checks';
import { dataSourceOf, engineOf } from './engine';
import { ALL_MIGRATIONS, type MigrationClass, SHARED_MIGRATIONS } from './migrations';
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

async function pendingOn(runner: QueryRunner, among: readonly MigrationClass[]) {
  await chooseSchema(runner);
  const records = await new MigrationLedger(new Schema(runner)).read();
  return among.map((Migration) => new Migration()).filter(({ name }) => records.get(name) !== 'finished');
}

/** The names of those that have not run. */
export async function pendingMigrations(dataSource: DataSource, among = SHARED_MIGRATIONS): Promise<string[]> {
  return (await withCheckedRunner(dataSource, (runner) => pendingOn(runner, among))).map(({ name }) => name);
}

/**
 * Runs the pending ones of `needed`, and answers their names. Where the app's features are not known, it runs every
 * migration that clashes with no table of the host's. Safe when several instances call it together.
 */
export function migrate(
  dataSource: DataSource,
  needed?: readonly MigrationClass[],
  whileLocked?: Work<void>,
): Promise<string[]> {
  return withCheckedRunner(dataSource, (checked) =>
    exclusively(checked, async (runner) => {
      const ran: string[] = [];
      for (const migration of await pendingOn(runner, needed ?? ALL_MIGRATIONS)) {
        const isNeeded = (needed ?? SHARED_MIGRATIONS).some((each) => migration instanceof each);
        if (await migration.run(runner, isNeeded)) ran.push(migration.name);
      }
      await whileLocked?.(runner);
      return ran;
    }),
  );
}
