import { BaseEntity, type DataSource } from 'typeorm';
import { FlagColumn, TextColumn, TimeColumn } from './columns';
import { migrateBeforeHost } from './migrate-before-host';
import { AuthEntity, rememberTableNames } from './tables';

/** Which of our migrations have run. Kept apart from the host's own migrations table. */
@AuthEntity('migrations')
export class MigrationRecord extends BaseEntity {
  @TextColumn('gatehouse_migration', 100, { primary: true })
  name!: string;

  @FlagColumn('finished')
  finished!: boolean;

  @TimeColumn('started_at')
  startedAt!: Date;

  /** TypeORM calls this on a `BaseEntity` after it has read the entities and before it changes any schema. */
  static override useDataSource(dataSource: DataSource | null): void {
    super.useDataSource(dataSource);
    if (!dataSource) return;
    rememberTableNames(dataSource);
    migrateBeforeHost(dataSource);
  }
}
