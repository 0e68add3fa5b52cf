import pg from 'pg';
import { describe, expect, it, onTestFinished } from 'vitest';
import { authEntities, authMigrations } from '../../src';
import { migrate } from '../../src/base/database/migrate';
import { settingsSuite } from '../base/database/settings-suite';
import { tellStory } from '../base/database/story';
import { subscribersSuite } from '../base/database/subscribers-suite';
import { startApp, startLoggedIn } from '../support/app';
import { createDatabase, withDataSource } from '../support/database';

const { BOOL, INT4, INT8 } = pg.types.builtins;

const session = (...settings) => ({ extra: { options: settings.map((each) => `-c ${each}`).join(' ') } });
const parsing = (type, parser) => ({
  extra: { types: { getTypeParser: (oid, format) => (oid === type ? parser : pg.types.getTypeParser(oid, format)) } },
});

describe('settings', () =>
  settingsSuite('postgres', {
    works: {
      'one connection': { poolSize: 1, useUTC: true, installExtensions: false },
      parseInt8: () => (onTestFinished(() => void (pg.defaults.parseInt8 = false)), { parseInt8: true }),
      'BigInt for int8': parsing(INT8, BigInt),
      'a schema that needs quotes': ({ query }) => query('CREATE SCHEMA "My App"').then(() => ({ schema: 'My App' })),
      'a replica that has nothing': async ({ url }) => ({
        replication: { master: { url }, slaves: [{ url: (await createDatabase('postgres')).url }] },
      }),
      'other defaults': session('default_transaction_isolation=serializable', 'standard_conforming_strings=off'),
    },
    warns: {
      'a read-only session': [session('default_transaction_read_only=on'), 'read_only on'],
    },
    refused: {
      'flags as text': [parsing(BOOL, String), 'type parsers'],
      'binary results': [{ extra: { binary: true } }, 'binary option'],
      'integers as text': [parsing(INT4, String), 'type parsers'],
      'foreign keys off': [session('session_replication_role=replica'), 'session_replication_role is replica'],
    },
  }));

describe('subscribers', () => subscribersSuite('postgres'));

describe('with search_path=staging,public and accounts in public', () => {
  async function prepare({ released = false } = {}) {
    const { database, close } = await startLoggedIn({}, { database: await createDatabase('postgres') });
    await close();
    if (released) await database.query('COMMENT ON TABLE auth_migrations IS NULL');
    await database.query('CREATE SCHEMA staging');
    const path = session('search_path=staging,public');
    return {
      database,
      options: { ...database.options, ...path },
      start: (typeorm = {}, options = {}) => startApp(options, { database, typeorm: { ...path, ...typeorm } }),
      staged: () => database.query("SELECT tablename FROM pg_tables WHERE schemaname = 'staging'"),
    };
  }

  it.each([false, true])('a new app gets tables of its own (synchronize %s)', async (synchronize) => {
    const { database, start } = await prepare();
    const site = await start({ synchronize });
    expect(site.logs).toEqual([expect.stringContaining('This app uses staging')]);
    await tellStory(site);
    expect(await database.query('SELECT id FROM public.auth_users')).toEqual([{ id: 1 }]);
    await site.close();
    expect((await start()).logs).toEqual([]);
  });

  it("a new app that runs our migrations itself does not read the other's meanwhile", async () => {
    const { options, start } = await prepare();
    const early = await start({}, { migrate: false });
    await expect(early.accounts.list()).rejects.toMatchObject({ code: 'system_error' });
    await withDataSource({ ...options, entities: authEntities, migrations: authMigrations }, (own) =>
      own.runMigrations(),
    );
    expect((await early.accounts.list()).items).toEqual([]);
  });

  it('an app of version 0.1.0 keeps them, and its later tables go beside them', async () => {
    const { database, start, staged } = await prepare({ released: true });
    await database.query("DROP TABLE auth_imports; DELETE FROM auth_migrations WHERE gatehouse_migration ~ 'Imports'");
    // The command, with the default path, claims nothing.
    await withDataSource(database.options, migrate);
    await database.query("DROP TABLE auth_imports; DELETE FROM auth_migrations WHERE gatehouse_migration ~ 'Imports'");
    const site = await start();
    expect(site.logs).toEqual([expect.stringContaining('This app uses public')]);
    await site.login();
    expect(await staged()).toEqual([]);
    expect(await database.query('SELECT * FROM public.auth_imports')).toEqual([]);
  });

  it('start-up asks for the schema once the app in public has shown that it uses them', async () => {
    const { database, start, staged } = await prepare({ released: true });
    await (await startApp({}, { database })).close();
    await expect(start()).rejects.toThrow("Set TypeORM's schema option");
    expect(await staged()).toEqual([]);
    await (await start({ schema: 'public' })).login();
    await tellStory(await start({ schema: 'staging' }));
  });

  it("an app's later migrations are not put off by the other's tables", async () => {
    const { database, options, start } = await prepare();
    await withDataSource(options, migrate);
    await database.query('DROP TABLE staging.auth_imports');
    await database.query("DELETE FROM staging.auth_migrations WHERE gatehouse_migration ~ 'Imports'");
    await start();
    expect(await database.query('SELECT * FROM staging.auth_imports')).toEqual([]);
  });
});
