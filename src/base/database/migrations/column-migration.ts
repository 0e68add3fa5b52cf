import type { TableKey } from '../../options/tables.options';
import { betweenOthers } from './between-others';
import { RecordedMigration } from './recorded-migration';
import type { ColumnTypes, Schema } from './schema';

export type NewColumn = [table: TableKey, name: string, type: string];

/** A migration that adds columns. They may be NULL, so no row is rewritten and the last release goes on running. */
export abstract class ColumnMigration extends RecordedMigration {
  protected abstract columns(types: ColumnTypes): NewColumn[];

  protected async clash(schema: Schema): Promise<Error | undefined> {
    const [taken] = await this.columnsThat(schema, 'exist');
    if (!taken) return undefined;
    return new Error(
      `The table ${schema.tables[taken[0]].name} has a column ${taken[1]} that Gatehouse did not make, and now needs ` +
        'that name. It was left untouched. Rename it, or move it to a table of your own.',
    );
  }

  protected apply(schema: Schema): Promise<void> {
    return betweenOthers(schema, async () => {
      for (const [table, name, type] of await this.columnsThat(schema, 'are missing')) {
        await schema.runner.query(`ALTER TABLE ${schema.tables[table].sql} ADD COLUMN ${name} ${type}`);
      }
    });
  }

  protected async revert(schema: Schema): Promise<void> {
    for (const [table, name] of await this.columnsThat(schema, 'exist')) {
      await schema.runner.query(`ALTER TABLE ${schema.tables[table].sql} DROP COLUMN ${name}`);
    }
  }

  private async columnsThat(schema: Schema, state: 'exist' | 'are missing'): Promise<NewColumn[]> {
    const found: NewColumn[] = [];
    for (const column of this.columns(schema.types)) {
      const exists = (await schema.columnsOf(column[0])).includes(column[1]);
      if (exists === (state === 'exist')) found.push(column);
    }
    return found;
  }
}
