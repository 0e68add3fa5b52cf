import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { DataSource, type DataSourceOptions } from 'typeorm';
import { dataSourceOptionsOf } from '../../base/database/database-url';
import { AuthError, reasonOf } from '../../base/errors/auth.error';
import { CommandError, messageOf } from './command.error';

const CONNECT_TIMEOUT_MS = 10_000;
const DRIVERS: Partial<Record<string, string>> = { postgres: 'pg', mysql: 'mysql2', mariadb: 'mysql2' };

/** Reads the URL that a flag, or else an environment variable, gives. */
export function databaseOf(url: string | undefined, flag: string, variable: string): DataSourceOptions {
  if (!url?.trim()) throw new CommandError('usage', `Give the database's URL with ${flag} or in ${variable}.`);
  try {
    const options = dataSourceOptionsOf(url);
    return options.type === 'postgres' ? { ...options, connectTimeoutMS: CONNECT_TIMEOUT_MS } : options;
  } catch (error) {
    throw new CommandError('usage', `${flag}: ${messageOf(error)}`);
  }
}

/** Applies `--schema` to Gatehouse's database. Each query then names it, so a pooler need not pass on a search path. */
export function inSchema(options: DataSourceOptions, given: string | undefined): DataSourceOptions {
  const schema = given?.trim();
  if (!schema) return options;
  if (options.type === 'postgres') return { ...options, schema };
  throw new CommandError('usage', '--schema is only for PostgreSQL. On MySQL and SQLite, the URL names the database.');
}

/** The path of a SQLite file that opening would create. */
export function missingFile(options: DataSourceOptions): string | undefined {
  return options.type === 'better-sqlite3' && !existsSync(options.database) ? resolve(options.database) : undefined;
}

async function connect(options: DataSourceOptions, what: string): Promise<DataSource> {
  try {
    return await new DataSource(options).initialize();
  } catch (error) {
    if (!(error instanceof Error && error.name === 'DriverPackageNotInstalledError')) {
      throw new CommandError('failed', `Cannot open ${what}: ${messageOf(error)}`);
    }
    const driver = DRIVERS[options.type] ?? options.type;
    throw new CommandError('failed', `Opening ${what} needs the package ${driver}. Run: npm install ${driver}`);
  }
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
