import type { MigrationInterface, QueryRunner } from 'typeorm';
import type { TableKey } from '../../options/tables.options';
import { chooseSchema, markAsMade } from '../search-path';
import { MigrationLedger } from './ledger';
import { type ColumnTypes, Schema, type TableShape } from './schema';

export type TableShapes = Partial<Record<TableKey, TableShape>>;

/** A migration that adds tables. It keeps its own record, so it runs once whether we or the host start it. */
export abstract class TableMigration implements MigrationInterface {
  abstract readonly name: string;

  /** Parents come before their children. */
  protected abstract tables(types: ColumnTypes): TableShapes;

  async up(runner: QueryRunner): Promise<void> {
    await chooseSchema(runner);
    const schema = new Schema(runner);
    const ledger = new MigrationLedger(schema);
    const records = await ledger.read();
    const state = records.get(this.name);
    if (state === 'finished') return;
    const shapes = this.shapes(schema);
    // After an interrupted run, the tables that exist are our own.
    if (state !== 'started') {
      const taken: TableKey[] = [];
      for (const [key] of shapes) if ((await schema.columnsOf(key)).length > 0) taken.push(key);
      if (taken.length > 0) throw schema.foreignTableError(taken);
      await ledger.start(this.name);
      if (records.size === 0) await markAsMade(runner);
    }
    for (const [key, shape] of shapes) await schema.create(key, shape);
    await ledger.finish(this.name);
  }

  async down(runner: QueryRunner): Promise<void> {
    await chooseSchema(runner);
    const schema = new Schema(runner);
    const ledger = new MigrationLedger(schema);
    if (!(await ledger.read()).has(this.name)) return;
    for (const [key] of this.shapes(schema).reverse()) await schema.drop(key);
    await ledger.forget(this.name);
  }

  private shapes(schema: Schema) {
    return Object.entries(this.tables(schema.types)) as [TableKey, TableShape][];
  }
}
