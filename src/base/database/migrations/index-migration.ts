import type { TableKey } from '../../options/tables.options';
import type { Engine } from '../engine';
import { betweenOthers } from './between-others';
import { RecordedMigration } from './recorded-migration';
import type { Schema } from './schema';

/** Its name follows the table's own. */
export type NewIndex = [table: TableKey, suffix: string, columns: string];

/** A migration that adds indexes for a feature that may be off. */
export abstract class IndexMigration extends RecordedMigration {
  protected override readonly isOptional = true;

  protected abstract indexes(engine: Engine): NewIndex[];

  protected clash(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  protected apply(schema: Schema): Promise<void> {
    return betweenOthers(schema, async () => {
      for (const [table, suffix, columns] of this.indexes(schema.engine)) {
        const { name, sql } = schema.tables[table];
        const index = schema.engine === 'mysql' ? `\`${name}_${suffix}\`` : `IF NOT EXISTS "${name}_${suffix}"`;
        if (!(await isInMysql(schema, table, suffix)))
          await schema.runner.query(`CREATE INDEX ${index} ON ${sql} (${columns})`);
      }
    });
  }

  protected async revert(schema: Schema): Promise<void> {
    for (const [table, suffix] of this.indexes(schema.engine)) {
      const { name, sql } = schema.tables[table];
      // An index is in its table's schema.
      if (schema.engine !== 'mysql')
        await schema.runner.query(`DROP INDEX IF EXISTS ${sql.replace(/"$/, `_${suffix}"`)}`);
      if (await isInMysql(schema, table, suffix))
        await schema.runner.query(`DROP INDEX \`${name}_${suffix}\` ON ${sql}`);
    }
  }
}

/** MySQL has no IF NOT EXISTS for an index. */
async function isInMysql({ engine, runner, tables }: Schema, table: TableKey, suffix: string): Promise<boolean> {
  if (engine !== 'mysql') return false;
  const { name } = tables[table];
  const sql =
    'SELECT 1 FROM information_schema.STATISTICS WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = ? AND INDEX_NAME = ?';
  return ((await runner.query(sql, [name, `${name}_${suffix}`])) as unknown[]).length > 0;
}
