import mysql from 'mysql2';
import olderMysql from 'mysql2-3.15';
import { setTimeout as pause } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { migrate, pendingMigrations } from '../../src/base/database/migrate';
import { settingsSuite } from '../base/database/settings-suite';
import { subscribersSuite } from '../base/database/subscribers-suite';
import { PASSWORD, startApp } from '../support/app';
import { createDatabase, withDataSource } from '../support/database';

/** Stands for a server that has these settings, which the tests may not change for everybody. */
const session = (settings, driver = mysql) => ({
  driver: {
    createPool: (options) => driver.createPool(options).on('connection', (each) => each.query(`SET ${settings}`)),
  },
});

const flagsAs = (read) => ({
  extra: { typeCast: (field, next) => (field.type === 'TINY' ? read(field.string()) : next()) },
});

function debugging() {
  for (const method of ['log', 'trace']) vi.spyOn(console, method).mockReturnValue();
  onTestFinished(() => void vi.restoreAllMocks());
  return { debug: true };
}

describe('settings', () =>
  settingsSuite('mysql', {
    works: {
      'the type mariadb, and one connection': { type: 'mariadb', poolSize: 1 },
      "mysql2's default charset": { charset: undefined },
      'mysql2 3.15': { driver: olderMysql, charset: undefined, extra: { namedPlaceholders: true } },
      'numbers for big integers': { supportBigNumbers: false, bigNumberStrings: false, dateStrings: true },
      'a typeCast for flags': flagsAs((text) => text === '1'),
      'other flags': { flags: ['-FOUND_ROWS', '-IGNORE_SPACE'], multipleStatements: true },
      'named placeholders': { extra: { namedPlaceholders: true, decimalNumbers: true, resetOnRelease: true } },
      'a query time-out': { enableQueryTimeout: true, maxQueryExecutionTime: 60_000 },
      'a replica that has nothing': async ({ url }) => ({
        replication: { master: { url }, slaves: [{ url: (await createDatabase('mysql')).url }] },
      }),
      'no sql_mode': session("sql_mode = ''"),
      'strict sql_modes': session("sql_mode = 'ANSI,TRADITIONAL,ONLY_FULL_GROUP_BY,HIGH_NOT_PRECEDENCE'"),
      NO_BACKSLASH_ESCAPES: session("sql_mode = 'NO_BACKSLASH_ESCAPES'"),
      'safe updates': session('sql_safe_updates = 1'),
      'another isolation level': session('SESSION TRANSACTION ISOLATION LEVEL SERIALIZABLE'),
    },
    warns: {
      utf8mb3: [{ charset: 'UTF8_GENERAL_CI' }, "charset: 'utf8mb4'"],
      'a read-only session': [session('SESSION TRANSACTION READ ONLY'), 'read_only on'],
      debug: [debugging, 'debug option'],
    },
    refused: {
      'NO_BACKSLASH_ESCAPES and mysql2 3.15': [
        session("sql_mode = 'NO_BACKSLASH_ESCAPES'", olderMysql),
        'upgrade mysql2',
      ],
      'a queryFormat': [{ extra: { queryFormat: (sql) => sql } }, 'no queryFormat'],
      latin1: [{ charset: 'latin1' }, "charset: 'utf8mb4'"],
      gbk: [{ charset: 'gbk' }, "charset: 'utf8mb4'"],
      'autocommit off': [session('autocommit = 0'), 'autocommit is OFF'],
      'chained transactions': [session("completion_type = 'CHAIN'"), 'completion_type is CHAIN'],
      'foreign keys off': [session('foreign_key_checks = 0'), 'foreign_key_checks is OFF'],
      'a typeCast that leaves flags as text': [flagsAs(String), 'typeCast'],
    },
  }));

describe('subscribers', () => subscribersSuite('mysql'));

it('gives each mail an id of its own under NO_AUTO_VALUE_ON_ZERO', async () => {
  const typeorm = session("sql_mode = 'NO_AUTO_VALUE_ON_ZERO'");
  const site = await startApp({ background: false }, { database: await createDatabase('mysql'), typeorm });
  for (const email of ['a@example.org', 'b@example.org']) await site.post('register', { email, password: PASSWORD });
  expect(await site.rows('outbox')).toMatchObject([{ id: '1' }, { id: '2' }]);
});

it("waits for version 0.1.0's migration lock, without the server's MD5()", async () => {
  const { options } = await createDatabase('mysql');
  const lock = "CONCAT('gatehouse:', MD5(DATABASE()))";
  await withDataSource({ ...options, poolSize: 1 }, (released) =>
    withDataSource(options, async (dataSource) => {
      const queries = [];
      dataSource.subscribers.push({ beforeQuery: ({ query }) => void queries.push(query) });
      await released.query(`SELECT GET_LOCK(${lock}, 0)`);
      const migrating = migrate(dataSource);
      await expect.poll(() => queries.join()).toContain('GET_LOCK');
      await pause(200);
      expect(queries.at(-1)).toContain('GET_LOCK');
      await released.query(`SELECT RELEASE_LOCK(${lock})`);
      await migrating;
      expect(await pendingMigrations(dataSource)).toEqual([]);
      expect(queries.join()).not.toMatch(/MD5|SHA1?\(/i);
    }),
  );
});
