import {
  type DynamicModule,
  type FactoryProvider,
  Logger,
  Module,
  type ModuleMetadata,
  type NestModule,
} from '@nestjs/common';
import type { DataSource } from 'typeorm';
import { Database } from './base/database/database';
import { HOST_DATA_SOURCE, hostDataSource } from './base/database/host-data-source';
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
export class AuthModule implements NestModule {
  /** @internal */
  constructor(private readonly parsers: PlatformParsers) {}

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
}

function build(structureOptions: AuthStructureOptions, { imports = [], ...source }: OptionsSource): DynamicModule {
  // A missing file must stop start-up, and not some later request.
  requireWholePackage();
  const { routes, tables, dataSource, migrate } = readStructure(structureOptions);
  nameAuthTables(tables);
  setMigrateBeforeHostMigrations(migrate);
  const api = mountAt(routes.api, API_CONTROLLERS);
  const pages = mountAt(routes.pages, [...PAGE_CONTROLLERS, ...(routes.api ? [] : NEEDED_BY_PAGES)]);
  const controllers = [...api, ...pages];

  const config: FactoryProvider<AuthConfig> = {
    provide: AUTH_CONFIG,
    inject: [HOST_DATA_SOURCE, GIVEN_OPTIONS],
    useFactory: async (source: DataSource, options: object) => {
      const checked = checkOptions(await withSettings(options, source, warn));
      optionWarnings(checked).forEach(warn);
      for (const controller of controllers) ROUTES.hideThoseOff(controller, checked);
      describeRoutes(api, pages, checked, featuresOn(checked));
      return checked;
    },
  };
  const database: FactoryProvider<Database> = {
    provide: Database,
    inject: [HOST_DATA_SOURCE, AUTH_CONFIG],
    useFactory: (source: DataSource, checked: AuthConfig) =>
      openDatabase(source, { entities: authEntities, migrations: migrationsFor(checked) }, checked, warn),
  };

  return {
    module: AuthModule,
    global: true,
    imports: [...imports, hostDataSource(authEntities, dataSource)],
    controllers,
    providers: [{ provide: GIVEN_OPTIONS, ...source }, config, database, ...PROVIDERS],
    exports: [AUTH_CONFIG, ...PROVIDERS],
  };
}
