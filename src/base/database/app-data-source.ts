import type { DataSource } from 'typeorm';
import { checkWith } from '../options/auth.config';
import { databaseRule } from '../options/database.options';
import { isBlank } from '../options/environment-text';
import { connect } from './connect';
import { engineOf } from './engine';

function usable(dataSource: DataSource | undefined, name: string | undefined): DataSource {
  if (!dataSource) {
    throw new Error(
      name === undefined
        ? "Gatehouse found no TypeORM data source. Add TypeOrmModule.forRoot() to your root module's imports. " +
            "If your data source has a name, give it in AuthModule's dataSource option. " +
            'Without TypeORM, give a URL in its database option.'
        : `Gatehouse found no TypeORM data source named '${name}'. AuthModule's dataSource option must be the name ` +
            'given to TypeOrmModule.forRoot(), or given beside useFactory in forRootAsync().',
    );
  }
  engineOf(dataSource);
  if (dataSource.isInitialized) return dataSource;
  throw new Error(
    'Gatehouse needs the TypeORM data source at start-up, and it is not initialised. Remove manualInitialization, ' +
      "or call initialize() in TypeOrmModule.forRootAsync()'s dataSourceFactory.",
  );
}

export const namesDatabase = ({ database }: { database?: unknown }): boolean => database != null && !isBlank(database);

/** The data source that we use: the host's, or with the option `database` one of our own. */
export class AppDataSource {
  readonly #dataSource: DataSource;

  private constructor(
    dataSource: DataSource,
    private readonly isOwn: boolean,
  ) {
    this.#dataSource = dataSource;
  }

  /** Without a data source it says what to do, as Nest would not. */
  static async open(
    options: { database?: unknown },
    entities: (new () => object)[],
    host: { dataSource?: DataSource; name?: string },
  ): Promise<AppDataSource> {
    const own = namesDatabase(options) && checkWith(databaseRule, options.database, 'database');
    if (!own) return new AppDataSource(usable(host.dataSource, host.name), false);
    return new AppDataSource(await connect({ ...own, entities }, "the database of AuthModule's options"), true);
  }

  /** For a step of start-up. If that fails, Nest calls no hook, and an open pool would keep the process alive. */
  async use<T>(step: (dataSource: DataSource) => T | Promise<T>): Promise<T> {
    try {
      return await step(this.#dataSource);
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  async close(): Promise<void> {
    if (this.isOwn && this.#dataSource.isInitialized) await this.#dataSource.destroy();
  }
}
