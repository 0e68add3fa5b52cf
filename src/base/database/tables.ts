import { type DataSource, Entity } from 'typeorm';
import { overrideBuiltNames, renameEntityTable } from '../internals/typeorm/entities';
import { checkWith } from '../options/auth.config';
import { type TableKey, type TableNames, type TablesOptions, tableNames, tablesRule } from '../options/tables.options';

const declared = new Map<TableKey, Parameters<ClassDecorator>[0]>();
const builtWith = new WeakMap<DataSource, TableNames>();
const schemas = new WeakMap<DataSource, string>();
let currentOptions: TablesOptions = {};

const currentNames = () => tableNames(currentOptions);

/**
 * `@Entity()` for a table whose name the host chooses. Only our migrations shape these tables: with
 * `synchronize: false`, neither the host's `synchronize` nor its `migration:generate` touches them.
 */
export function AuthEntity(key: TableKey): ClassDecorator {
  return (target) => {
    declared.set(key, target);
    Entity(currentNames()[key], { synchronize: false })(target);
  };
}

/**
 * Names the tables for data sources that are initialised from now on. `AuthModule` calls it;
 * call it yourself, with the same `tables` option, before you use the entities or migrations without Nest.
 */
export function nameAuthTables(tables?: TablesOptions): void {
  currentOptions = checkWith(tablesRule(), tables, 'tables');
  for (const [key, entity] of declared) renameEntityTable(entity, currentNames()[key]);
}

/** TypeORM has just read the names, so this data source keeps them whatever is named later. */
export function rememberTableNames(dataSource: DataSource): void {
  builtWith.set(dataSource, currentNames());
  pointEntitiesAtTables(dataSource);
}

/** Names a PostgreSQL schema in all our SQL, for a data source that has no `schema` option. */
export function pinSchema(dataSource: DataSource, schema: string): void {
  schemas.set(dataSource, schema);
  pointEntitiesAtTables(dataSource);
}

/** Our migrations and plain SQL know nothing of a `namingStrategy`, so this undoes what one did to our names. */
function pointEntitiesAtTables(dataSource: DataSource): void {
  const tables = tablesOf(dataSource);
  for (const [key, entity] of declared) {
    if (dataSource.hasMetadata(entity)) overrideBuiltNames(dataSource, dataSource.getMetadata(entity), tables[key]);
  }
}

export interface Table {
  /** With the data source's `entityPrefix`. */
  name: string;
  /** With its schema, as TypeORM's `QueryRunner` methods take it. */
  path: string;
  /** Quoted for use in SQL. */
  sql: string;
}

export type Tables = Readonly<Record<TableKey, Table>>;

export function tablesOf(dataSource: DataSource): Tables {
  const { options, driver } = dataSource;
  const schema = options.type === 'postgres' && (schemas.get(dataSource) ?? options.schema);
  const entries = Object.entries(builtWith.get(dataSource) ?? currentNames()).map(([key, given]) => {
    const name = (options.entityPrefix ?? '') + given;
    const parts = schema ? [schema, name] : [name];
    return [key, { name, path: parts.join('.'), sql: parts.map((part) => driver.escape(part)).join('.') }];
  });
  return Object.fromEntries(entries) as Tables;
}
