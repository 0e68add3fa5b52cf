import type { ColumnTypes } from './schema';
import { TableMigration, type TableShapes } from './table-migration';

export class GatehouseImports1797638400001 extends TableMigration {
  readonly name = 'GatehouseImports1797638400001';

  protected tables({ ascii }: ColumnTypes): TableShapes {
    // No foreign key: an entry must outlive the row that it stands for.
    return { imports: { columns: [`entry ${ascii(48)} NOT NULL PRIMARY KEY`] } };
  }
}
