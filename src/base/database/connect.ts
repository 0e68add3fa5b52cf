import { DataSource, type DataSourceOptions } from 'typeorm';
import { messageOf } from '../errors/message-of';

const CONNECT_TIMEOUT_MS = 10_000;
const DRIVERS: Partial<Record<string, string>> = { postgres: 'pg', mysql: 'mysql2', mariadb: 'mysql2' };

/** Opens a connection of our own. `what` names it in errors, which never quote its URL. */
export async function connect(options: DataSourceOptions, what: string): Promise<DataSource> {
  const limited = options.type === 'postgres' ? { connectTimeoutMS: CONNECT_TIMEOUT_MS, ...options } : options;
  const opened = await Promise.resolve()
    .then(() => new DataSource(limited).initialize())
    .catch((error: unknown) => ({ error }));
  if (opened instanceof DataSource) return opened;
  // Not as a cause, since a driver's error can hold the options.
  if (!(opened.error instanceof Error && opened.error.name === 'DriverPackageNotInstalledError'))
    throw new Error(`Cannot open ${what}: ${messageOf(opened.error)}`);
  const driver = DRIVERS[options.type] ?? options.type;
  throw new Error(`Opening ${what} needs the package ${driver}. Run: npm install ${driver}`);
}
