import type { DataSource, EntityManager, Logger } from 'typeorm';

/** `initialize` goes on to `synchronize` with no hook between. `work` follows the drop, if one is asked for. */
export function beforeSynchronize(dataSource: DataSource, work: () => Promise<unknown>): void {
  const synchronize = dataSource.synchronize.bind(dataSource);
  dataSource.synchronize = async (dropFirst = false) => {
    if (dropFirst) await dataSource.dropDatabase();
    await work();
    await synchronize();
  };
}

/** Nor is there a hook before `migrationsRun`. */
export function beforeRunMigrations(dataSource: DataSource, work: () => Promise<unknown>): void {
  const runMigrations = dataSource.runMigrations.bind(dataSource);
  dataSource.runMigrations = async (options) => {
    await work();
    return runMigrations(options);
  };
}

/** The `logger` option would replace the host's, and `setOptions({ logging })` makes a new one unannounced. */
export function wrapLogger(dataSource: DataSource, wrap: (logger: Logger) => Logger): void {
  dataSource.logger = wrap(dataSource.logger);
  const setOptions = dataSource.setOptions.bind(dataSource);
  dataSource.setOptions = (options) => {
    const before = dataSource.logger;
    if (setOptions(options).logger !== before) dataSource.logger = wrap(dataSource.logger);
    return dataSource;
  };
}

/** `findBy` and its like take no `cache` option. Every `find` and `count` starts from this builder; `exists` does not. */
export function withoutQueryCache(manager: EntityManager): EntityManager {
  const create = manager.createQueryBuilder.bind(manager);
  return Object.assign(manager, { createQueryBuilder: (...given: []) => create(...given).cache(false) });
}

/** TypeORM hands out pg's connections, but not the primary's pool. */
export const pgPoolOf = (dataSource: DataSource): object | undefined =>
  dataSource.options.type === 'postgres' ? (dataSource.driver as { master?: object }).master : undefined;
