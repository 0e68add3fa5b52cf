import type { DataSource, EntityTarget } from 'typeorm';
import type { AuthConfig } from '../options/auth.config';
import { tableNames } from '../options/tables.options';
import { limitConnectTime } from './connect-time-limit';
import { connectionWarnings } from './connection-warnings';
import { Database } from './database';
import { keepParametersOutOfLog } from './discreet-logger';
import { migrate, pendingMigrations, withCheckedRunner } from './migrate';
import type { MigrationClass } from './migrations';
import { markAsUsed, schemaWarnings } from './search-path';
import { tablesOf } from './tables';

/** Checks that the host's data source can serve us, and brings our tables up to date. */
export async function openDatabase(
  dataSource: DataSource,
  { entities, migrations }: { entities: readonly EntityTarget<object>[]; migrations: readonly MigrationClass[] },
  config: Pick<AuthConfig, 'tables' | 'migrate'>,
  warn: (warning: string) => void,
): Promise<Database> {
  if (!entities.every((entity) => dataSource.hasMetadata(entity))) {
    throw new Error(
      "Gatehouse's entities are not registered with the TypeORM data source. Set autoLoadEntities: true in " +
        "TypeOrmModule.forRoot(), or add ...authEntities from 'nestjs-gatehouse' to its entities.",
    );
  }
  const prefix = dataSource.options.entityPrefix ?? '';
  const built = Object.values(tablesOf(dataSource)).map(({ name }) => name);
  if (Object.values(tableNames(config.tables)).some((name, index) => prefix + name !== built[index])) {
    throw new Error(
      'The data source was initialised with other table names than the tables option gives. ' +
        'Call nameAuthTables() with the same option just before the data source is initialised.',
    );
  }
  keepParametersOutOfLog(dataSource);
  limitConnectTime(dataSource);
  for (const warning of await withCheckedRunner(dataSource, connectionWarnings)) warn(warning);
  if (config.migrate) {
    await migrate(dataSource, migrations, markAsUsed);
  } else {
    const pending = await pendingMigrations(dataSource, migrations);
    if (pending.length > 0) {
      warn(
        `migrate is off and these migrations have not run: ${pending.join(', ')}. Run \`gatehouse migrate\`, with --options for a feature's indexes.`,
      );
    }
  }
  for (const warning of schemaWarnings(dataSource)) warn(warning);
  return new Database(dataSource);
}
