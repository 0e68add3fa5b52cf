import type { DataSource } from 'typeorm';
import { beforeRunMigrations, beforeSynchronize } from '../internals/typeorm/data-source';
import { migrate } from './migrate';
import { SHARED_MIGRATIONS, authMigrations } from './migrations';

const prepared = new WeakSet<DataSource>();
let precedeHostMigrations = false;

/** `AuthModule` turns this on unless `migrate` is false. */
export function setMigrateBeforeHostMigrations(enabled: boolean): void {
  precedeHostMigrations = enabled;
}

/**
 * A host's `synchronize` and `migrationsRun` happen while its data source starts, before any provider of ours exists.
 * On a new database, a foreign key to our users table would then fail. So on this one data source, ours go first.
 */
export function migrateBeforeHost(dataSource: DataSource): void {
  if (prepared.has(dataSource)) return;
  prepared.add(dataSource);
  beforeSynchronize(dataSource, () => migrate(dataSource, SHARED_MIGRATIONS));
  if (!precedeHostMigrations) return;
  beforeRunMigrations(dataSource, async () => {
    const hostRunsOurs = dataSource.migrations.some((listed) => authMigrations.some((ours) => listed instanceof ours));
    if (!hostRunsOurs) await migrate(dataSource, SHARED_MIGRATIONS);
  });
}
