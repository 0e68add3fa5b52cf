import { ColumnMigration, type NewColumn } from './column-migration';
import type { ColumnTypes } from './schema';

export class GatehouseProofs1797724800000 extends ColumnMigration {
  readonly name = 'GatehouseProofs1797724800000';

  protected columns({ ascii, flag }: ColumnTypes): NewColumn[] {
    // In the order in which a guarded request locks them.
    return [
      ['sessions', 'methods', ascii(255)],
      ['users', 'email_verified', flag],
    ];
  }
}
