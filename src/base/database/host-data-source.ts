import type { DynamicModule, FactoryProvider } from '@nestjs/common';
import { TypeOrmModule, getDataSourceToken, getRepositoryToken } from '@nestjs/typeorm';
import type { DataSource } from 'typeorm';
import { engineOf } from './engine';

export const HOST_DATA_SOURCE = Symbol('HostDataSource');

function usable(dataSource: DataSource | undefined, name: string | undefined): DataSource {
  if (!dataSource) {
    throw new Error(
      name === undefined
        ? "Gatehouse found no TypeORM data source. Add TypeOrmModule.forRoot() to your root module's imports. " +
            "If your data source has a name, give it in AuthModule's dataSource option."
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

/** `TypeOrmModule.forFeature`, and `HOST_DATA_SOURCE`. Without a data source it says what to do, as Nest would not. */
export function hostDataSource(entities: (new () => object)[], name: string | undefined): DynamicModule {
  const feature = TypeOrmModule.forFeature(entities, name);
  const source: FactoryProvider = {
    provide: HOST_DATA_SOURCE,
    inject: [{ token: getDataSourceToken(name), optional: true }],
    useFactory: (dataSource?: DataSource) => usable(dataSource, name),
  };
  const repositories = entities.map((entity): FactoryProvider => ({
    provide: getRepositoryToken(entity, name),
    inject: [HOST_DATA_SOURCE],
    useFactory: (dataSource: DataSource) => dataSource.getRepository(entity),
  }));
  return { ...feature, providers: [source, ...repositories], exports: [HOST_DATA_SOURCE] };
}
