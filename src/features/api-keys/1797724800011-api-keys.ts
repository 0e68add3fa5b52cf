import type { ColumnTypes } from '../../base/database/migrations/schema';
import { FeatureMigration, type TableShapes } from '../../base/database/migrations/table-migration';

export class GatehouseApiKeys1797724800011 extends FeatureMigration {
  readonly name = 'GatehouseApiKeys1797724800011';

  protected tables({ serial, ascii, text, longText, time }: ColumnTypes): TableShapes {
    return {
      apiKeys: {
        columns: [
          `id ${serial}`,
          'user_id integer NOT NULL',
          `key_hash ${ascii(64)} NOT NULL`,
          `name ${text(64)} NOT NULL`,
          `hint ${text(40)} NOT NULL`,
          `permissions ${longText}`,
          `created_at ${time} NOT NULL`,
          `expires_at ${time}`,
          `last_used_at ${time}`,
        ],
        unique: { key: 'key_hash' },
        indexes: { user: 'user_id', expiry: 'expires_at' },
        parents: { user_id: ['users', 'id'] },
      },
    };
  }
}
