import type { FeatureNames } from '../vocabulary';
import { each, group, optional, refine, rule, textRule, withDefault } from './rules';

// The first migration made the tables of every feature that there was then.
export const SHARED_TABLES = [
  'users',
  'sessions',
  'keys',
  'attempts',
  'cooldowns',
  'outbox',
  'secondFactors',
  'recoveryCodes',
  'audit',
  'imports',
  'migrations',
] as const;

/** A table's option name. After the prefix, its own name is the same in snake case. */
export type TableKey = (typeof SHARED_TABLES)[number] | FeatureNames<'table'>;

const tableKeys: TableKey[] = [...SHARED_TABLES];

/** Not by injection, since tables are named, and migrated, outside any app too. */
export const addTables = (keys: readonly TableKey[]): void => void tableKeys.push(...keys);

export type TableNames = Readonly<Record<TableKey, string>>;

/** A `prefix` for every table (default `auth_`), and whole names for single tables. */
export type TablesOptions = { prefix?: string } & { [Key in TableKey]?: string };

export function tableNames(options: TablesOptions = {}): TableNames {
  const snake = (key: string) => key.replace(/[A-Z]/g, '_$&').toLowerCase();
  const names = tableKeys.map((key) => [key, options[key] ?? (options.prefix ?? 'auth_') + snake(key)]);
  return Object.fromEntries(names) as TableNames;
}

// Index names are made by adding to the table's, and PostgreSQL cuts names at 63 characters.
const tableName = optional(
  textRule('up to 44 letters, digits and underscores', (value) => /^[a-z_]\w{0,43}$/i.exec(value)?.[0]),
);
const prefix = rule('up to 30 letters, digits and underscores', (value) =>
  typeof value === 'string' && /^\w{0,30}$/.test(value) ? value : undefined,
);

export const tablesRule = () =>
  refine(group({ prefix: withDefault(prefix, 'auth_'), ...each(tableKeys, tableName) }), (options) => {
    const names = Object.values(tableNames(options)).map((name) => name.toLowerCase());
    const repeated = names.find((name, index) => names.indexOf(name) !== index);
    return repeated && `gives two tables the name ${repeated}`;
  });
