import { type INestApplicationContext, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import type { DataSource } from 'typeorm';
import { AuthModule } from '../auth.module';
import { pendingMigrations } from '../database/migrate';
import { authMigrations } from '../database/migrations';
import { tablesOf } from '../database/tables';
import { authEntities } from '../entities';
import { OutboxWorker } from '../mail/outbox.worker';
import { type AppOptions, appOptions } from './app-options';
import { CommandError } from './command.error';
import { databaseOf, inSchema, missingFile, withConnection } from './connection';
import type { HostFlags } from './flags';
import { readHost } from './host';
import type { Terminal } from './terminal';

export interface Services extends Omit<AppOptions, 'options'> {
  app: INestApplicationContext;
}

@Module({})
class CommandModule {
  /** Runs before any start-up hook, so the worker never looks at the app's mail. */
  constructor(worker: OutboxWorker) {
    worker.stop();
  }
}

export const hostDatabase = ({ streams }: Terminal, flags: HostFlags) =>
  inSchema(databaseOf(flags.database ?? streams.env.DATABASE_URL, '--database', 'DATABASE_URL'), flags.schema);

async function requireTables(dataSource: DataSource): Promise<void> {
  const pending = await pendingMigrations(dataSource);
  if (pending.length === 0) return;
  const problem =
    pending.length < authMigrations.length
      ? "Gatehouse's tables are out of date. Run `gatehouse migrate`."
      : `Gatehouse's tables, such as ${tablesOf(dataSource).users.name}, are missing from this database. ` +
        'Run `gatehouse migrate`, or say where they are with --schema, --table-prefix, --table or --options.';
  throw new CommandError('failed', problem, 'tables_missing');
}

/** Runs `work` with the module's own services, on tables that must already exist. */
export async function withServices<T>(
  terminal: Terminal,
  flags: HostFlags,
  work: (services: Services) => Promise<T>,
): Promise<T> {
  const database = hostDatabase(terminal, flags);
  const host = await readHost(terminal, flags);
  const missing = missingFile(database);
  if (missing) {
    throw new CommandError(
      'failed',
      `There is no file ${missing}. \`gatehouse migrate\` creates it.`,
      'tables_missing',
    );
  }
  return withConnection({ ...database, entities: authEntities }, 'the database', async (dataSource) => {
    await requireTables(dataSource);
    const { options, ...known } = await appOptions(
      host,
      terminal.streams.env.GATEHOUSE_SITE_KEY || undefined,
      dataSource,
    );
    const typeorm = TypeOrmModule.forRootAsync({
      useFactory: () => dataSource.options,
      dataSourceFactory: () => Promise.resolve(dataSource),
    });
    const say = (message: unknown) => terminal.note(`warning: ${String(message)}`);
    const app = await NestFactory.createApplicationContext(
      { module: CommandModule, imports: [typeorm, AuthModule.forRoot(options)] },
      // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- Nest types options as a class
      { abortOnError: false, logger: { log: () => undefined, warn: say, error: say } },
    );
    try {
      return await work({ app, ...known });
    } finally {
      await app.close();
    }
  });
}
