import { type Command, InvalidArgumentError } from 'commander';

/** How to reach the app's tables and options. */
export interface HostFlags {
  database?: string;
  schema?: string;
  options?: string;
  tablePrefix?: string;
  table?: Record<string, string>;
}

function addTable(pair: string, tables: Record<string, string> = {}): Record<string, string> {
  const [, key, name] = /^\s*(\w+)\s*=(.+)$/.exec(pair) ?? [];
  if (!key || !name) throw new InvalidArgumentError('Write it as users=accounts.');
  return { ...tables, [key]: name };
}

export const withJson = (command: Command): Command => command.option('--json', 'print the result as JSON');

export const withAppFlags = (command: Command): Command =>
  withJson(
    command
      .option('--options <file>', "a module or JSON file with the app's AuthModule options (or GATEHOUSE_OPTIONS)")
      .option('--schema <name>', "on PostgreSQL, the schema of Gatehouse's tables, as in TypeORM's schema option")
      .option('--table-prefix <prefix>', "the prefix of Gatehouse's tables (default: auth_)")
      .option('--table <table=name>', 'the name of one table, such as users=accounts; may be repeated', addTable),
  );

export const withHostFlags = (command: Command): Command =>
  withAppFlags(command.option('--database <url>', 'postgres://, mysql://, mariadb:// or sqlite: (or DATABASE_URL)'));
