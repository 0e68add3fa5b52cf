import type { DataSource, QueryRunner } from 'typeorm';
import { ENGINES, type Engine } from '../options/database.options';

export type { Engine };

/** A text column in the order of its characters' numbers, in which all that start alike stand together. */
export const inByteOrder = (column: string, engine: Engine): string =>
  engine === 'postgres' ? `${column} COLLATE "C"` : column;

export function engineOf(dataSource: DataSource): Engine {
  const { type } = dataSource.options;
  const engine = ENGINES[type];
  if (engine) return engine;
  throw new Error(
    `Gatehouse cannot use a TypeORM data source of type '${type}'. Use 'postgres', 'mysql', 'mariadb' or ` +
      "'better-sqlite3', or add a second data source of such a type and name it in AuthModule's dataSource option.",
  );
}

// eslint-disable-next-line @typescript-eslint/no-deprecated -- TypeORM 0.3 has no `dataSource` here
export const dataSourceOf = (runner: QueryRunner): DataSource => runner.connection;
