import type { Engine } from '../../../base/database/engine';

export type Query = <Row>(sql: string, parameters?: unknown[]) => Promise<Row[]>;

/** The sequence behind a PostgreSQL table's `id`, whether the column owns it or only calls it in its default. */
export async function sequenceOf(query: Query, table: string): Promise<string | undefined> {
  const [row] = await query<{ name: string | null }>(
    "SELECT COALESCE(pg_get_serial_sequence($1, attname), substring(pg_get_expr(adbin, adrelid) FROM '''(.+)''')) AS name " +
      'FROM pg_attribute LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum ' +
      "WHERE attrelid = to_regclass($1) AND lower(attname) = 'id'",
    [table],
  );
  return row?.name ?? undefined;
}

async function lastOfSequence(query: Query, table: string): Promise<number | undefined> {
  const sequence = await sequenceOf(query, table);
  if (!sequence) return 0;
  // A refusal would spoil the transaction that we read in, so ask first.
  const [access] = await query<{ allowed: boolean }>("SELECT has_sequence_privilege($1, 'SELECT') AS allowed", [
    sequence,
  ]);
  if (!access?.allowed) return undefined;
  const [state] = await query<{ last_value: string; is_called: boolean }>(`SELECT * FROM ${sequence}`);
  return Number(state?.last_value) - (state?.is_called ? 0 : 1);
}

/** The last id that a table's counter gave out, deleted rows included. `undefined` if we may not read it. */
export async function lastIssuedId(
  query: Query,
  engine: Engine,
  table: { name: string; sql: string },
): Promise<number | undefined> {
  if (engine === 'postgres') return lastOfSequence(query, table.sql);
  if (engine === 'mysql') {
    // Not information_schema, where MySQL 8 shows a value that can be a day old.
    const [row] = await query<{ 'Create Table'?: string }>(`SHOW CREATE TABLE ${table.sql}`);
    return Number(/^\) .*?\bAUTO_INCREMENT=(\d+)/m.exec(row?.['Create Table'] ?? '')?.[1] ?? 1) - 1;
  }
  if ((await query("SELECT 1 FROM sqlite_master WHERE name = 'sqlite_sequence'")).length === 0) return 0;
  const [row] = await query<{ seq: bigint }>('SELECT seq FROM sqlite_sequence WHERE name = ? COLLATE NOCASE', [
    table.name,
  ]);
  return Number(row?.seq ?? 0);
}
