import type { ColumnTypes } from '../../base/database/migrations/schema';
import { FeatureMigration, type TableShapes } from '../../base/database/migrations/table-migration';

export class GatehouseUsernames1797724800002 extends FeatureMigration {
  readonly name = 'GatehouseUsernames1797724800002';

  protected tables({ text, ascii, time }: ColumnTypes): TableShapes {
    return {
      usernames: {
        columns: [
          `name_key ${text(255)} NOT NULL PRIMARY KEY`,
          `name ${text(64)} NOT NULL`,
          'user_id integer',
          `held_for ${ascii(64)}`,
          `held_until ${time}`,
          // The same, while no account has the name. The clean-up goes by this one.
          `expires_at ${time}`,
        ],
        unique: { user: 'user_id' },
        indexes: { expiry: 'expires_at' },
        parents: { user_id: ['users', 'id'] },
      },
    };
  }
}
