import {
  type DynamicModule,
  type FactoryProvider,
  Logger,
  Module,
  type ModuleMetadata,
  type NestModule,
  type OnApplicationShutdown,
} from '@nestjs/common';
import { TypeOrmModule, getDataSourceToken, getRepositoryToken } from '@nestjs/typeorm';
import type { DataSource } from 'typeorm';
import { AppDataSource, namesDatabase } from './base/database/app-data-source';
import { Database } from './base/database/database';
import { setMigrateBeforeHostMigrations } from './base/database/migrate-before-host';
import { openDatabase } from './base/database/open-database';
import { nameAuthTables } from './base/database/tables';
import { AUTH_CONFIG, type AuthConfig } from './base/options/auth.config';
import type { AuthOptions, AuthRuntimeOptions, AuthStructureOptions } from './base/options/auth.options';
import { optionWarnings } from './base/options/warnings';
import { requireWholePackage } from './base/package/package-files';
import { withSettings } from './tools/phpauth/settings/with-settings';
import { mountAt } from './web/api/mount';
import { PlatformParsers } from './web/api/platform-parsers';
import { describeRoutes } from './web/openapi/describe-routes';
import {
  API_CONTROLLERS,
  NEEDED_BY_PAGES,
  PAGE_CONTROLLERS,
  ROUTES,
  featuresOn,
  migrationsFor,
} from './wiring/catalogs';
import { authEntities } from './wiring/entities';
import { checkOptions, mergeAsyncOptions, readStructure } from './wiring/options';
import { PROVIDERS } from './wiring/providers';

const GIVEN_OPTIONS = Symbol('AuthOptions');

export interface AuthAsyncOptions extends AuthStructureOptions {
  imports?: ModuleMetadata['imports'];
  inject?: FactoryProvider['inject'];
  useFactory: (...dependencies: never[]) => AuthRuntimeOptions | Promise<AuthRuntimeOptions>;
}

type OptionsSource = Pick<FactoryProvider, 'inject' | 'useFactory'> & Pick<ModuleMetadata, 'imports'>;

const warn = (warning: string) => new Logger('Gatehouse').warn(warning);

/** Import it once, in the root module. It is global, so its guards and services work in every other module. */
@Module({})
export class AuthModule implements NestModule, OnApplicationShutdown {
  /** @internal */
  constructor(
    private readonly parsers: PlatformParsers,
    private readonly source: AppDataSource,
  ) {}

  static forRoot(options: AuthOptions): DynamicModule {
    return build(options, { useFactory: () => options });
  }

  static forRootAsync({ imports, inject, useFactory, ...beside }: AuthAsyncOptions): DynamicModule {
    return build(beside, {
      imports,
      inject,
      useFactory: async (...dependencies: never[]) => mergeAsyncOptions(beside, await useFactory(...dependencies)),
    });
  }

  /** Nest calls this just before it adds the routes. */
  configure(): void {
    this.parsers.beforeRoutes();
  }

  /** Nest calls a module's hook after those of its providers, which may still write. */
  onApplicationShutdown(): Promise<void> {
    return this.source.close();
  }
}

function build(structureOptions: AuthOptions, { imports = [], ...source }: OptionsSource): DynamicModule {
  // A missing file must stop start-up, and not some later request.
  requireWholePackage();
  const { routes, tables, dataSource, migrate } = readStructure(structureOptions);
  nameAuthTables(tables);
  setMigrateBeforeHostMigrations(migrate);
  const api = mountAt(routes.api, API_CONTROLLERS);
  const pages = mountAt(routes.pages, [...PAGE_CONTROLLERS, ...(routes.api ? [] : NEEDED_BY_PAGES)]);
  const controllers = [...api, ...pages];

  // For a host's `autoLoadEntities`. The module that it answers would need that data source, and is left out.
  if (!namesDatabase(structureOptions)) TypeOrmModule.forFeature(authEntities, dataSource);

  const appDataSource: FactoryProvider<AppDataSource> = {
    provide: AppDataSource,
    inject: [GIVEN_OPTIONS, { token: getDataSourceToken(dataSource), optional: true }],
    useFactory: (options: AuthOptions, host?: DataSource) =>
      AppDataSource.open(options, authEntities, { dataSource: host, name: dataSource }),
  };
  const repositories = authEntities.map((entity): FactoryProvider => ({
    provide: getRepositoryToken(entity, dataSource),
    inject: [Database],
    useFactory: (opened: Database) => opened.dataSource.getRepository(entity),
  }));
  const config: FactoryProvider<AuthConfig> = {
    provide: AUTH_CONFIG,
    inject: [AppDataSource, GIVEN_OPTIONS],
    useFactory: (source: AppDataSource, options: object) =>
      source.use(async (opened) => {
        const checked = checkOptions(await withSettings(options, opened, warn));
        optionWarnings(checked).forEach(warn);
        for (const controller of controllers) ROUTES.hideThoseOff(controller, checked);
        describeRoutes(api, pages, checked, featuresOn(checked));
        return checked;
      }),
  };
  const database: FactoryProvider<Database> = {
    provide: Database,
    inject: [AppDataSource, AUTH_CONFIG],
    useFactory: (source: AppDataSource, checked: AuthConfig) =>
      source.use((opened) =>
        openDatabase(opened, { entities: authEntities, migrations: migrationsFor(checked) }, checked, warn),
      ),
  };

  return {
    module: AuthModule,
    global: true,
    imports,
    controllers,
    providers: [{ provide: GIVEN_OPTIONS, ...source }, appDataSource, config, database, ...repositories, ...PROVIDERS],
    exports: [AUTH_CONFIG, ...PROVIDERS],
  };
}
