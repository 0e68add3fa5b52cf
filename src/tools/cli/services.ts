import { Global, type INestApplicationContext, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import type { DataSource, DataSourceOptions } from 'typeorm';
import { AuthModule } from '../../auth.module';
import { pendingMigrations } from '../../base/database/migrate';
import { SHARED_MIGRATIONS } from '../../base/database/migrations';
import { tablesOf } from '../../base/database/tables';
import type { AuthOptions } from '../../base/options/auth.options';
import { OutboxWorker } from '../../core/mail/outbox.worker';
import { IN_COMMAND } from '../../core/site-key/site-key-check';
import { authEntities } from '../../wiring/entities';
import { type AppOptions, appOptions } from './app-options';
import { CommandError } from './command.error';
import { missingFile, ourDatabase, withConnection } from './connection';
import type { HostFlags } from './flags';
import { type Host, readHost } from './host';
import { guessRoles } from './role-options';
import type { Terminal } from './terminal';

export interface Services extends Omit<AppOptions, 'options'> {
  app: INestApplicationContext;
}

@Global()
@Module({ providers: [{ provide: IN_COMMAND, useValue: true }], exports: [IN_COMMAND] })
class CommandModule {
  /** Runs before any start-up hook, so the worker never looks at the app's mail. */
  constructor(worker: OutboxWorker) {
    worker.stop();
  }
}

export const hostDatabase = ({ streams }: Terminal, { database, schema }: HostFlags, host?: Host) =>
  ourDatabase('--database', { url: database, schema }, host?.options, streams.env);

export async function requireTables(dataSource: DataSource, needed = SHARED_MIGRATIONS): Promise<void> {
  const pending = await pendingMigrations(dataSource, needed);
  if (pending.length === 0) return;
  const problem =
    pending.length < needed.length
      ? "Gatehouse's tables are out of date. Run `gatehouse migrate`, with --options for a feature's indexes."
      : `Gatehouse's tables, such as ${tablesOf(dataSource).users.name}, are missing from this database. ` +
        'Run `gatehouse migrate`, or say where they are with --schema, --table-prefix, --table or --options.';
  throw new CommandError('failed', problem, 'tables_missing');
}

/** Opens Gatehouse's database for the length of `work`, and never creates it. */
export function withDatabase<T>(database: DataSourceOptions, work: (dataSource: DataSource) => Promise<T>): Promise<T> {
  const missing = missingFile(database);
  if (!missing) return withConnection({ ...database, entities: authEntities }, 'the database', work);
  throw new CommandError('failed', `There is no file ${missing}. \`gatehouse migrate\` creates it.`, 'tables_missing');
}

/** Runs `work` on tables that must already exist. */
export async function withTables<T>(
  terminal: Terminal,
  flags: HostFlags,
  work: (dataSource: DataSource, host: Host) => Promise<T>,
): Promise<T> {
  const host = await readHost(terminal, flags);
  return withDatabase(hostDatabase(terminal, flags, host), async (dataSource) => {
    await requireTables(dataSource);
    return work(dataSource, host);
  });
}

/** The module without its routes. Closing it closes the data source too. */
export function startModule(
  dataSource: DataSource,
  options: AuthOptions,
  say: (message: unknown) => void,
): Promise<INestApplicationContext> {
  const typeorm = TypeOrmModule.forRootAsync({
    useFactory: () => dataSource.options,
    dataSourceFactory: () => Promise.resolve(dataSource),
  });
  return NestFactory.createApplicationContext(
    { module: CommandModule, imports: [typeorm, AuthModule.forRoot(options)] },
    // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- Nest types options as a class
    { abortOnError: false, logger: { log: () => undefined, warn: say, error: say } },
  );
}

/** Runs `work` with the module's own services. `roles` are those that it names, if it has to do with any. */
export function withServices<T>(
  terminal: Terminal,
  flags: HostFlags,
  work: (services: Services) => Promise<T>,
  { siteKey, roles }: { siteKey?: string; roles?: readonly string[] } = {},
): Promise<T> {
  return withTables(terminal, flags, async (dataSource, host) => {
    const { options, ...known } = await appOptions(host, siteKey, dataSource);
    const guessed = roles && !known.given && (await guessRoles(terminal, dataSource, roles));
    const app = await startModule(dataSource, { ...options, ...guessed }, (message) =>
      terminal.note(`warning: ${String(message)}`),
    );
    try {
      return await work({ app, ...known });
    } finally {
      await app.close();
    }
  });
}
