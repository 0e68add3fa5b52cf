import { setTimeout as pause } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import { authEntities, authMigrations, nameAuthTables } from '../../src';
import { migrate } from '../../src/base/database/migrate';
import { createDatabase, withDataSource } from '../support/database';

/** Runs `work` on a database as version 0.1 left it. */
async function onReleasedTables(engine, work) {
  nameAuthTables();
  const { options } = await createDatabase(engine);
  await withDataSource(
    { ...options, entities: authEntities, migrations: authMigrations.slice(0, 2) },
    async (dataSource) => {
      await dataSource.runMigrations();
      await work(dataSource);
    },
  );
}

describe.each(['postgres', 'mysql'])('adding columns on %s', (engine) => {
  it('lets running instances go on while a long transaction holds a table, and ends once that does', () =>
    onReleasedTables(engine, async (dataSource) => {
      const report = dataSource.createQueryRunner();
      await report.startTransaction();
      await report.query('SELECT * FROM auth_users');
      const refusals = vi.spyOn(dataSource.logger, 'logQueryError');
      const migrating = migrate(dataSource);

      // Were the migration to wait in the queue, these would wait behind it until the test timed out.
      while (refusals.mock.calls.length < 2) {
        await dataSource.query('SELECT s.id FROM auth_sessions s JOIN auth_users u ON u.id = s.user_id');
        await pause(20);
      }
      await report.commitTransaction();
      await report.release();
      expect(await migrating).toEqual(authMigrations.slice(2).map(({ name }) => name));
      expect(await dataSource.query('SELECT methods, email_verified FROM auth_sessions, auth_users')).toEqual([]);
    }));

  it("leaves the lock time-out as it was for the host's own migrations", () =>
    onReleasedTables(engine, async (dataSource) => {
      const runner = dataSource.createQueryRunner();
      const [set, show] =
        engine === 'postgres'
          ? ["SET LOCAL lock_timeout = '77s'", 'SHOW lock_timeout']
          : ['SET SESSION lock_wait_timeout = 77', 'SELECT @@lock_wait_timeout'];
      await runner.startTransaction();
      await runner.query(set);
      await new authMigrations[2]().up(runner);
      expect(JSON.stringify(await runner.query(show))).toContain('77');
      await runner.commitTransaction();
      await runner.release();
    }));
});

it.each(['sqlite', 'postgres', 'mysql'])('a column of that name that the host added is left alone on %s', (engine) =>
  onReleasedTables(engine, async (dataSource) => {
    await dataSource.query('ALTER TABLE auth_users ADD COLUMN email_verified integer');
    await expect(migrate(dataSource)).rejects.toThrow(
      'auth_users has a column email_verified that Gatehouse did not make',
    );
    await expect(dataSource.query('SELECT methods FROM auth_sessions')).rejects.toThrow();
  }),
);
