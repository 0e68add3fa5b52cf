import { type Engine, inByteOrder } from '../../base/database/engine';
import { IndexMigration, type NewIndex } from '../../base/database/migrations/index-migration';
import type { ColumnTypes } from '../../base/database/migrations/schema';
import { FeatureMigration, type TableShapes } from '../../base/database/migrations/table-migration';

export class GatehouseImpersonations1797724800009 extends FeatureMigration {
  readonly name = 'GatehouseImpersonations1797724800009';

  protected tables({ ascii }: ColumnTypes): TableShapes {
    return {
      // A row outlives both its sessions, until their end has been audited.
      impersonations: {
        columns: [
          'session_id bigint NOT NULL PRIMARY KEY',
          'user_id integer NOT NULL',
          'admin_id integer NOT NULL',
          // Not its session's id, which outlives a new password.
          `admin_token_hash ${ascii(64)}`,
        ],
        indexes: { user: 'user_id', admin: 'admin_id' },
        parents: { user_id: ['users', 'id'] },
      },
    };
  }
}

export class GatehouseAdminIndexes1797724800010 extends IndexMigration {
  readonly name = 'GatehouseAdminIndexes1797724800010';

  protected indexes(engine: Engine): NewIndex[] {
    return [
      // On the other engines the unique index is in that order already.
      ...(engine === 'postgres' ? [['users', 'start', inByteOrder('email', engine)] satisfies NewIndex] : []),
      ['users', 'status_id', 'status, id'],
      ['users', 'made', 'created_at'],
      ['audit', 'by_event', 'event, id, created_at'],
    ];
  }
}
