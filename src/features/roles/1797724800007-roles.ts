import type { ColumnTypes } from '../../base/database/migrations/schema';
import { FeatureMigration, type TableShapes } from '../../base/database/migrations/table-migration';

export class GatehouseRoles1797724800007 extends FeatureMigration {
  readonly name = 'GatehouseRoles1797724800007';

  protected tables({ ascii }: ColumnTypes): TableShapes {
    return {
      userRoles: {
        columns: ['user_id integer NOT NULL', `role ${ascii(64)} NOT NULL`, 'PRIMARY KEY (user_id, role)'],
        indexes: { role: 'role, user_id' },
        parents: { user_id: ['users', 'id'] },
      },
    };
  }
}
