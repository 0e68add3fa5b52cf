import type { TableKey } from '../../options/tables.options';
import type { Engine } from '../engine';
import { betweenOthers } from './between-others';
import { RecordedMigration } from './recorded-migration';
import type { Schema } from './schema';

/** Its name follows the table's own. */
export type NewIndex = [table: TableKey, suffix: string, columns: string];

/** A migration that adds indexes to tables that may be large. Writes wait for that, so it runs only for a feature that is on. */
export abstract class IndexMigration extends RecordedMigration {
  protected abstract indexes(engine: Engine): NewIndex[];

  protected clash(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  protected apply(schema: Schema): Promise<void> {
    return betweenOthers(schema, async () => {
      for (const index of this.indexes(schema.engine)) await addIndex(schema, index);
    });
  }

  /** It is in no list that TypeORM runs, and the indexes go with their tables. */
  protected revert(): Promise<void> {
    return Promise.resolve();
  }
}

export async function addIndex(schema: Schema, [table, suffix, columns]: NewIndex, kind = 'INDEX'): Promise<void> {
  const { name, sql } = schema.tables[table];
  const index = schema.engine === 'mysql' ? `\`${name}_${suffix}\`` : `IF NOT EXISTS "${name}_${suffix}"`;
  if (!(await isInMysql(schema, table, suffix)))
    await schema.runner.query(`CREATE ${kind} ${index} ON ${sql} (${columns})`);
}

/** MySQL has no IF NOT EXISTS for an index. */
async function isInMysql({ engine, runner, tables }: Schema, table: TableKey, suffix: string): Promise<boolean> {
  if (engine !== 'mysql') return false;
  const { name } = tables[table];
  const sql =
    'SELECT 1 FROM information_schema.STATISTICS WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = ? AND INDEX_NAME = ?';
  return ((await runner.query(sql, [name, `${name}_${suffix}`])) as unknown[]).length > 0;
}
