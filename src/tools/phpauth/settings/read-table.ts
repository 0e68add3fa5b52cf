import type { DataSource } from 'typeorm';
import { describeDatabaseError } from '../../../base/database/database-errors';
import { engineOf } from '../../../base/database/engine';
import { optionsError } from '../../../base/options/auth.config';

/** Columns by their names in lower case. */
export type Row = Readonly<Record<string, unknown>>;

function isMissingTable(error: unknown): boolean {
  const { code = '', message = '' } = error as { code?: string; message?: string };
  return ['42P01', 'ER_NO_SUCH_TABLE'].includes(code) || message.includes('no such table');
}

/** What a name may stand for, in SQL. PHPAuth does not quote names, so PostgreSQL reads them in lower case. */
function spellingsOf(dataSource: DataSource, name: string): string[] {
  const engine = engineOf(dataSource);
  const mark = engine === 'mysql' ? '`' : '"';
  const quote = (parts: string[]) => parts.map((part) => mark + part.replaceAll(mark, mark + mark) + mark).join('.');
  if (engine !== 'postgres') return [quote(name.split('.'))];
  const { schema } = dataSource.options as { schema?: string };
  const names = [...new Set([name, name.toLowerCase()])].map((spelling) => spelling.split('.'));
  const inSchema = schema && !name.includes('.') ? names.map((parts) => [schema, ...parts]) : [];
  return [...inSchema, ...names].map(quote);
}

const cleaned = (row: Row): Row =>
  Object.fromEntries(
    Object.entries(row).map(([name, value]) => [name.toLowerCase(), Buffer.isBuffer(value) ? value.toString() : value]),
  );

/** All rows of one of PHPAuth's small tables, or `undefined` if there is no such table. */
export async function readTable(dataSource: DataSource, name: string, columns: string[]): Promise<Row[] | undefined> {
  for (const table of spellingsOf(dataSource, name)) {
    let rows: Row[];
    try {
      rows = (await dataSource.query<Row[]>(`SELECT * FROM ${table}`)).map(cleaned);
    } catch (error) {
      if (isMissingTable(error)) continue;
      throw optionsError([`table ${name}: cannot be read: ${describeDatabaseError(error)}`]);
    }
    const lacking = columns.filter((column) => rows[0] && !(column in rows[0]));
    if (lacking.length > 0) throw optionsError([`table ${name}: has no column ${lacking.join(' or ')}`]);
    return rows;
  }
  return undefined;
}
