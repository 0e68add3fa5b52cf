import type { ColumnTypes } from '../../base/database/migrations/schema';
import { FeatureMigration, type TableShapes } from '../../base/database/migrations/table-migration';

export class GatehouseLoginCodes1797724800003 extends FeatureMigration {
  readonly name = 'GatehouseLoginCodes1797724800003';

  protected tables({ ascii, longText, time }: ColumnTypes): TableShapes {
    return {
      loginCodes: {
        columns: [
          `challenge_hash ${ascii(64)} NOT NULL PRIMARY KEY`,
          `key_hash ${ascii(64)}`,
          `sealed_email ${longText} NOT NULL`,
          `code_hash ${ascii(64)}`,
          'tries integer NOT NULL',
          `expires_at ${time} NOT NULL`,
        ],
        indexes: { key: 'key_hash', expiry: 'expires_at' },
        parents: { key_hash: ['keys', 'key_hash'] },
      },
    };
  }
}
