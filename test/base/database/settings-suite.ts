import { DefaultNamingStrategy } from 'typeorm';
import { expect, it } from 'vitest';
import { migrate } from '../../../src/base/database/migrate';
import { startApp } from '../../support/app';
import { createDatabase, withDataSource } from '../../support/database';
import { tellStory } from './story';

export class ShoutingNames extends DefaultNamingStrategy {
  tableName = (target, given) => `tbl_${given ?? target}`.toUpperCase();
  columnName = (property, given) => `col_${given ?? property}`.toUpperCase();
  prefixTableName = (prefix, name) => `${prefix}_${name}`;
}

/** A cache of the host's own, in which nothing ever expires. */
function everlastingCache() {
  const kept = new Map();
  return {
    connect() {},
    disconnect() {},
    isExpired: () => false,
    getFromCache: ({ query }) => kept.get(query),
    storeInCache: (entry) => void kept.set(entry.query, entry),
  };
}

const EVERY_ENGINE = {
  'the cache in a table': { cache: { alwaysEnabled: true, duration: 600_000 }, synchronize: true },
  'a cache provider': { cache: { alwaysEnabled: true, provider: everlastingCache } },
  'a namingStrategy and entityPrefix': { namingStrategy: new ShoutingNames(), entityPrefix: 'app_' },
  'the options that shape entities and queries': {
    cache: true,
    entitySkipConstructor: true,
    isolateWhereStatements: true,
    isolationLevel: 'SERIALIZABLE',
    invalidWhereValuesBehavior: { null: 'sql-null', undefined: 'ignore' },
    relationLoadStrategy: 'query',
    typename: '__typename',
  },
  'the options that shape the schema': {
    dropSchema: true,
    synchronize: true,
    migrationsRun: true,
    migrationsTransactionMode: 'none',
    migrationsTableName: 'history',
  },
};

/** Each table has TypeORM's options by name, or a function that answers them for a database. */
export function settingsSuite(engine, { works, warns, refused }) {
  async function hostWith(setting) {
    const database = await createDatabase(engine);
    return { database, typeorm: typeof setting === 'function' ? await setting(database) : setting };
  }

  it.each(Object.entries({ ...EVERY_ENGINE, ...works }))('works with %s', async (_name, setting) => {
    const site = await startApp({}, await hostWith(setting));
    await tellStory(site);
    expect(site.logs).toEqual([]);
  });

  it.each(Object.entries(warns))('starts, and says what to change, with %s', async (_name, [setting, advice]) => {
    const host = await hostWith(setting);
    await withDataSource(host.database.options, migrate);
    expect((await startApp({}, host)).logs[0]).toContain(advice);
  });

  it.each(Object.entries(refused))('stops, and says what to change, with %s', async (_name, [setting, advice]) => {
    const { database, typeorm } = await hostWith(setting);
    // As the command and the import do.
    await expect(withDataSource({ ...database.options, ...typeorm }, migrate)).rejects.toThrow(advice);
    await expect(startApp({ migrate: false }, { database, typeorm })).rejects.toThrow(advice);
  });
}
