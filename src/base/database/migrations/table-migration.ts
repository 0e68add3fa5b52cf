import type { TableKey } from '../../options/tables.options';
import { RecordedMigration } from './recorded-migration';
import type { ColumnTypes, Schema, TableShape } from './schema';

export type TableShapes = Partial<Record<TableKey, TableShape>>;

/** A migration that adds tables. */
export abstract class TableMigration extends RecordedMigration {
  /** Parents come before their children. */
  protected abstract tables(types: ColumnTypes): TableShapes;

  protected async clash(schema: Schema): Promise<Error | undefined> {
    const taken: TableKey[] = [];
    for (const [key] of this.shapes(schema)) if ((await schema.columnsOf(key)).length > 0) taken.push(key);
    return taken.length > 0 ? schema.foreignTableError(taken) : undefined;
  }

  protected async apply(schema: Schema): Promise<void> {
    for (const [key, shape] of this.shapes(schema)) await schema.create(key, shape);
  }

  protected async revert(schema: Schema): Promise<void> {
    for (const [key] of this.shapes(schema).reverse()) await schema.drop(key);
  }

  private shapes(schema: Schema) {
    return Object.entries(this.tables(schema.types)) as [TableKey, TableShape][];
  }
}

/** One that adds the tables of a feature that may be off. */
export abstract class FeatureMigration extends TableMigration {
  protected override readonly isOptional = true;
}
