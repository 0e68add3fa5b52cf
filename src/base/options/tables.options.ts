import { type Rule, group, optional, refine, rule, textRule, withDefault } from './rules';

/** Each table's option name, and its name after the prefix. */
const TABLES = {
  users: 'users',
  sessions: 'sessions',
  keys: 'keys',
  attempts: 'attempts',
  cooldowns: 'cooldowns',
  outbox: 'outbox',
  secondFactors: 'second_factors',
  recoveryCodes: 'recovery_codes',
  audit: 'audit',
  imports: 'imports',
  migrations: 'migrations',
} as const;

export type TableKey = keyof typeof TABLES;
export type TableNames = Readonly<Record<TableKey, string>>;

/** A `prefix` for every table (default `auth_`), and whole names for single tables. */
export type TablesOptions = { prefix?: string } & { [Key in TableKey]?: string };

export function tableNames(options: TablesOptions = {}): TableNames {
  const keys = Object.keys(TABLES) as TableKey[];
  const names = keys.map((key) => [key, options[key] ?? (options.prefix ?? 'auth_') + TABLES[key]]);
  return Object.fromEntries(names) as TableNames;
}

// Index names are made by adding to the table's, and PostgreSQL cuts names at 63 characters.
const tableName = optional(
  textRule('up to 44 letters, digits and underscores', (value) => /^[a-z_]\w{0,43}$/i.exec(value)?.[0]),
);
const prefix = rule('up to 30 letters, digits and underscores', (value) =>
  typeof value === 'string' && /^\w{0,30}$/.test(value) ? value : undefined,
);
const nameRules = Object.fromEntries(Object.keys(TABLES).map((key) => [key, tableName]));

export const tablesRule = refine(
  group({ prefix: withDefault(prefix, 'auth_'), ...(nameRules as Record<TableKey, Rule<string | undefined>>) }),
  (options) => {
    const names = Object.values(tableNames(options)).map((name) => name.toLowerCase());
    const repeated = names.find((name, index) => names.indexOf(name) !== index);
    return repeated && `gives two tables the name ${repeated}`;
  },
);
