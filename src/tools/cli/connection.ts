import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { DataSource, DataSourceOptions } from 'typeorm';
import { connect } from '../../base/database/connect';
import { dataSourceOptionsOf } from '../../base/options/database-url';
import { AuthError, reasonOf } from '../../base/errors/auth.error';
import { messageOf } from '../../base/errors/message-of';
import { checkWith } from '../../base/options/auth.config';
import type { AuthOptions } from '../../base/options/auth.options';
import { databaseRule } from '../../base/options/database.options';
import { isBlank } from '../../base/options/environment-text';
import { CommandError } from './command.error';
import type { Streams } from './terminal';

/** Reads the URL that a flag, or else an environment variable, gives. */
export function databaseOf(url: string | undefined, flag: string, variable: string): DataSourceOptions {
  if (!url?.trim()) throw new CommandError('usage', `Give the database's URL with ${flag} or in ${variable}.`);
  try {
    return dataSourceOptionsOf(url);
  } catch (error) {
    throw new CommandError('usage', `${flag}: ${messageOf(error)}`);
  }
}

/** Gatehouse's own. The app's option `database` comes before `DATABASE_URL`, which may be that of another ORM. */
export function ourDatabase(
  flag: string,
  { url, schema }: { url?: string; schema?: string },
  options: AuthOptions | undefined,
  env: Streams['env'],
): DataSourceOptions {
  const own =
    url === undefined && !isBlank(options?.database) && checkWith(databaseRule, options?.database, 'database');
  return inSchema(own || databaseOf(url ?? env.DATABASE_URL, flag, 'DATABASE_URL'), schema);
}

/** Applies `--schema` to Gatehouse's database. Each query then names it, so a pooler need not pass on a search path. */
function inSchema(options: DataSourceOptions, given: string | undefined): DataSourceOptions {
  const schema = given?.trim();
  if (!schema) return options;
  if (options.type === 'postgres') return { ...options, schema };
  throw new CommandError('usage', '--schema is only for PostgreSQL. On MySQL and SQLite, the URL names the database.');
}

/** The path of a SQLite file that opening would create. */
export function missingFile(options: DataSourceOptions): string | undefined {
  return options.type === 'better-sqlite3' && !existsSync(options.database) ? resolve(options.database) : undefined;
}

function asCommandError(error: AuthError): CommandError {
  if (error.code === 'system_error') return new CommandError('failed', reasonOf(error), error.code);
  const sentences = new Set([error.message, ...error.errors.map(({ message }) => message)]);
  return new CommandError('refused', [...sentences].join(' '), error.code);
}

/** Opens a database for the length of `work`. `what` names it in errors, which never quote its URL. */
export async function withConnection<T>(
  options: DataSourceOptions,
  what: string,
  work: (dataSource: DataSource) => Promise<T>,
): Promise<T> {
  const dataSource = await connect(options, what);
  try {
    return await work(dataSource);
  } catch (error) {
    throw error instanceof AuthError ? asCommandError(error) : error;
  } finally {
    if (dataSource.isInitialized) await dataSource.destroy();
  }
}
