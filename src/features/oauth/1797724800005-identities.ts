import type { ColumnTypes } from '../../base/database/migrations/schema';
import { FeatureMigration, type TableShapes } from '../../base/database/migrations/table-migration';

export class GatehouseIdentities1797724800005 extends FeatureMigration {
  readonly name = 'GatehouseIdentities1797724800005';

  protected tables({ serial, ascii, text, longText, time }: ColumnTypes): TableShapes {
    return {
      identities: {
        columns: [
          `id ${serial}`,
          'user_id integer NOT NULL',
          // The two can be too long for an index, and MySQL would pass over a space at the end of either.
          `identity_hash ${ascii(64)} NOT NULL`,
          `issuer ${longText} NOT NULL`,
          `subject ${text(255)} NOT NULL`,
          `provider ${ascii(32)} NOT NULL`,
          `name ${text(255)}`,
          `created_at ${time} NOT NULL`,
          `last_used_at ${time}`,
        ],
        unique: { identity: 'identity_hash' },
        indexes: { user: 'user_id' },
        parents: { user_id: ['users', 'id'] },
      },
      oauthTickets: {
        columns: [
          `ticket_hash ${ascii(64)} NOT NULL PRIMARY KEY`,
          `sealed_ticket ${longText} NOT NULL`,
          'tries integer NOT NULL',
          `expires_at ${time} NOT NULL`,
        ],
        indexes: { expiry: 'expires_at' },
      },
    };
  }
}
