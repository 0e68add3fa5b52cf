import { type Command, InvalidArgumentError } from 'commander';
import { Duration, whyNoDuration } from '../../base/options/duration';
import { isBlank } from '../../base/options/environment-text';
import type { UserStatus } from '../../core/users/user.entity';

/** How to reach the app's tables and options. */
export interface HostFlags {
  database?: string;
  schema?: string;
  options?: string;
  tablePrefix?: string;
  table?: Record<string, string>;
}

/** Those of `user create` and `user list`. */
export interface UserFlags extends HostFlags {
  role?: string[];
  search?: string;
  status?: UserStatus;
  limit?: string;
  after?: string;
}

export interface RotateFlags extends HostFlags {
  notice?: Duration;
  now?: boolean;
}

export function durationIn(text: string): Duration | undefined {
  if (isBlank(text)) return undefined;
  const duration = Duration.from(text);
  if (!duration) throw new InvalidArgumentError(`${whyNoDuration(text) ?? ''}.`);
  return duration;
}

export const addRoles = (given: string, roles: string[] = []): string[] => [
  ...roles,
  ...given.split(',').filter((role) => !isBlank(role)),
];

function addTable(pair: string, tables: Record<string, string> = {}): Record<string, string> {
  if (isBlank(pair)) return tables;
  const [, key, name = ''] = /^\s*(\w+)\s*=(.*)$/s.exec(pair) ?? [];
  if (!key) throw new InvalidArgumentError('Write it as users=accounts.');
  return isBlank(name) ? tables : { ...tables, [key]: name };
}

/** A script's `--flag "$UNSET"` counts as not given. An empty prefix is a choice, as it is in the `tables` option. */
export function givenFlags(command: Command): object {
  const flags = Object.entries(command.opts());
  return Object.fromEntries(flags.filter(([name, value]) => name === 'tablePrefix' || !isBlank(value)));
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
