import { isUtf8 } from 'node:buffer';
import { type Dataset, InputError, type Relation, type SourceRecord, loose } from '../dataset';
import type { Source } from './source';
import type { Field, SourceColumn, SourceTable } from './source-table';

/** Binary columns hold hashes, which are text, and UUIDs. */
function textOfBytes(bytes: Buffer): string {
  if (bytes.length === 16) return bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'base64');
}

function fieldOf(table: SourceTable, column: SourceColumn): Field<unknown> {
  // As text, since a ban can last until `infinity`.
  if (column.type === 'timestamptz') return { sql: `${column.sql}::text`, read: (value) => value };
  const { sql, read } = table.json(column);
  return { sql, read: (value) => (Buffer.isBuffer(value) && column.type !== 'bit' ? textOfBytes(value) : read(value)) };
}

const columnsNamed = (table: SourceTable, names: string[]) =>
  table.columns.filter(({ name }) => names.map(loose).includes(loose(name)));

/** Users in a database, with the tables beside theirs. */
export class TableDataset implements Dataset {
  readonly table: string;

  private constructor(
    private readonly source: Source,
    private readonly people: SourceTable,
    /** With its dot. The other tables are looked for in it. */
    private readonly schema: string,
  ) {
    this.table = people.name;
  }

  static async open(source: Source, names: string[]): Promise<TableDataset> {
    for (const name of names) {
      const table = await source.table(name);
      if (table) return new TableDataset(source, table, name.slice(0, name.lastIndexOf('.') + 1));
    }
    throw new InputError(`The source has no table ${names.join(' or ')}. Name that of the users with --from-table.`);
  }

  /** In the order of their ids, so that each run settles a repeated address alike. */
  users(): AsyncGenerator<SourceRecord[]> {
    const id = this.people.find('id');
    return this.records(this.people, this.people.columns, id ? `ORDER BY ${this.people.sql}.${id.sql}` : '');
  }

  async *related(relations: Record<string, Relation>): AsyncGenerator<[string, SourceRecord][]> {
    for (const [name, { tables, key, columns, where, isNeeded }] of Object.entries(relations)) {
      let table: SourceTable | undefined;
      for (const each of tables) table ??= await this.source.table(this.schema + each);
      if (!table || columnsNamed(table, key).length === 0) {
        if (isNeeded)
          throw new InputError(`The source has no table ${tables.join(' or ')} with a column ${key.join(' or ')}.`);
        continue;
      }
      const words = where?.[1].map((word) => `'${word.replace(/\W/g, '')}'`).join(', ');
      const rest = where ? `WHERE ${table.column(where[0]).sql} IN (${words ?? ''})` : '';
      for await (const records of this.records(
        table,
        columns ? columnsNamed(table, [...key, ...columns]) : table.columns,
        rest,
      ))
        yield records.map((record) => [name, record]);
    }
  }

  private async *records(table: SourceTable, columns: readonly SourceColumn[], rest: string) {
    // Numbered, since a column's name may be anything.
    const fields = Object.fromEntries(columns.map((column, at) => [`x${at}`, fieldOf(table, column)]));
    for await (const rows of this.source.stream(table, fields, rest))
      yield rows.map((row) => ({ values: Object.fromEntries(columns.map(({ name }, at) => [name, row[`x${at}`]])) }));
  }
}
