import { betweenOthers } from './between-others';
import { ColumnMigration, type NewColumn } from './column-migration';
import { addIndex } from './index-migration';
import type { ColumnTypes, Schema } from './schema';

export class GatehouseExternalIds1797724800013 extends ColumnMigration {
  readonly name = 'GatehouseExternalIds1797724800013';

  protected columns({ text }: ColumnTypes): NewColumn[] {
    return [['users', 'external_id', text(255)]];
  }

  protected override async apply(schema: Schema): Promise<void> {
    await super.apply(schema);
    await betweenOthers(schema, () => addIndex(schema, ['users', 'external_id', 'external_id'], 'UNIQUE INDEX'));
  }

  protected override async revert(schema: Schema): Promise<void> {
    // The other engines drop it with its column.
    if (schema.engine === 'sqlite')
      await schema.runner.query(`DROP INDEX IF EXISTS "${schema.tables.users.name}_external_id"`);
    await super.revert(schema);
  }
}
