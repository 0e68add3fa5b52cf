import type { ColumnTypes } from '../../base/database/migrations/schema';
import { FeatureMigration, type TableShapes } from '../../base/database/migrations/table-migration';

export class GatehousePasskeys1797724800004 extends FeatureMigration {
  readonly name = 'GatehousePasskeys1797724800004';

  protected tables({ serial, ascii, text, longText, flag, time }: ColumnTypes): TableShapes {
    return {
      passkeyHandles: {
        columns: ['user_id integer NOT NULL PRIMARY KEY', `handle ${ascii(64)} NOT NULL`],
        parents: { user_id: ['users', 'id'] },
      },
      passkeys: {
        columns: [
          `id ${serial}`,
          'user_id integer NOT NULL',
          // An id can be too long for an index.
          `credential_hash ${ascii(64)} NOT NULL`,
          `credential_id ${longText} NOT NULL`,
          `public_key ${longText} NOT NULL`,
          'counter bigint NOT NULL',
          `transports ${ascii(100)} NOT NULL`,
          `synced ${flag} NOT NULL`,
          `name ${text(64)} NOT NULL`,
          `created_at ${time} NOT NULL`,
          `last_used_at ${time}`,
        ],
        unique: { credential: 'credential_hash' },
        indexes: { user: 'user_id' },
        parents: { user_id: ['users', 'id'] },
      },
    };
  }
}
