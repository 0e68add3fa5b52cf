import type { ColumnTypes } from '../../base/database/migrations/schema';
import { FeatureMigration, type TableShapes } from '../../base/database/migrations/table-migration';

export class GatehouseSigningKeys1797724800012 extends FeatureMigration {
  readonly name = 'GatehouseSigningKeys1797724800012';

  protected tables({ longText, time }: ColumnTypes): TableShapes {
    return {
      signingKeys: {
        columns: [
          // Chosen by the writer, so that of two who add the next key at once, one does.
          'generation integer NOT NULL PRIMARY KEY',
          `public_key ${longText} NOT NULL`,
          `sealed_key ${longText} NOT NULL`,
          `signs_from ${time} NOT NULL`,
          'longest_lifetime bigint NOT NULL',
        ],
      },
    };
  }
}
