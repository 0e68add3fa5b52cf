import type { ColumnTypes } from '../../base/database/migrations/schema';
import { FeatureMigration, type TableShapes } from '../../base/database/migrations/table-migration';

export class GatehouseInvitations1797724800008 extends FeatureMigration {
  readonly name = 'GatehouseInvitations1797724800008';

  protected tables({ serial, ascii, text, longText, time }: ColumnTypes): TableShapes {
    return {
      invitations: {
        columns: [
          `id ${serial}`,
          `email ${text(254)} NOT NULL`,
          `key_hash ${ascii(64)} NOT NULL`,
          `roles ${longText} NOT NULL`,
          `language ${ascii(35)}`,
          'invited_by integer',
          `sent_at ${time} NOT NULL`,
          `good_until ${time} NOT NULL`,
          // Later, so that one which has lapsed can still be seen and sent again.
          `expires_at ${time} NOT NULL`,
        ],
        unique: { email: 'email', key: 'key_hash' },
        indexes: { expiry: 'expires_at' },
      },
    };
  }
}
