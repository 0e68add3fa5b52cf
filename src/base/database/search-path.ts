import type { DataSource, QueryRunner } from 'typeorm';
import { dataSourceOf } from './engine';
import { pinSchema, tablesOf } from './tables';

// Without a `schema` option, PostgreSQL looks for our tables all along search_path, where they may be another app's.
// A comment on the migrations table says whose they are. Version 0.1.0 wrote none. These texts never change.
const MADE = 'Gatehouse made these tables for the app of this schema.';
const USED = 'Gatehouse serves the app of this schema from these tables.';

interface Ledger {
  schema: string;
  /** The schema in which this connection creates tables. */
  own: string;
  mark: string | null;
  markable: boolean;
}

const warnings = new WeakMap<DataSource, string>();

/** Our migrations tables that the connection can see, in the order of its search_path. */
async function ledgersOnPath(runner: QueryRunner): Promise<Ledger[]> {
  const dataSource = dataSourceOf(runner);
  if (dataSource.options.type !== 'postgres') return [];
  const { schema } = dataSource.options;
  return runner.query(
    `SELECT nspname AS schema, path[1] AS own, obj_description(c.oid, 'pg_class') AS mark,
       pg_has_role(relowner, 'USAGE') AND NOT current_setting('transaction_read_only')::boolean AS markable
     FROM COALESCE($2::name[], current_schemas(false)) path
     JOIN pg_namespace n ON nspname = ANY(path)
     JOIN pg_class c ON relnamespace = n.oid AND relname = $1
     JOIN pg_attribute ON attrelid = c.oid AND attname = 'gatehouse_migration'
     ORDER BY array_position(path, nspname)`,
    [tablesOf(dataSource).migrations.name, schema ? [schema] : null],
  ) as Promise<Ledger[]>;
}

/** Where a later schema of the path has tables of ours, settles which schema this data source uses. */
export async function chooseSchema(runner: QueryRunner): Promise<void> {
  const dataSource = dataSourceOf(runner);
  const ledgers = await ledgersOnPath(runner);
  const [first] = ledgers;
  if (!first || ledgers.every(({ schema, own }) => schema === own)) return;
  const { schema, own, mark } = first;
  const chosen = mark === MADE ? own : schema;
  pinSchema(dataSource, chosen);
  if (schema === own) return;

  const found = `Gatehouse's tables are in the schema ${schema}, which comes after ${own} in search_path.`;
  const choice =
    `Set TypeORM's schema option (the command's --schema): to '${schema}' if those accounts are this app's, ` +
    `or to '${own}' for accounts of its own.`;
  // This may be a new app, or one that has shared those accounts all along. Either guess could do harm.
  if (mark === USED) throw new Error(`${found} Another app uses them. ${choice}`);
  warnings.set(dataSource, `${found} This app uses ${chosen}. ${choice}`);
}

export const schemaWarnings = (dataSource: DataSource): string[] => [warnings.get(dataSource) ?? []].flat();

async function markLedger(runner: QueryRunner, text: string): Promise<void> {
  const [first] = await ledgersOnPath(runner);
  if (!first?.markable || first.mark !== null || first.schema !== first.own) return;
  await runner.query(`COMMENT ON TABLE ${tablesOf(dataSourceOf(runner)).migrations.sql} IS '${text}'`);
}

export const markAsMade = (runner: QueryRunner): Promise<void> => markLedger(runner, MADE);

export const markAsUsed = (runner: QueryRunner): Promise<void> => markLedger(runner, USED);
