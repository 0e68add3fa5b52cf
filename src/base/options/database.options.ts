import type { DataSourceOptions } from 'typeorm';
import { dataSourceOptionsOf } from './database-url';
import { type Rule, isRecord, optional, report } from './rules';

export type Engine = 'postgres' | 'mysql' | 'sqlite';

/** TypeORM's types that we work with, and the engine behind each. */
export const ENGINES: Partial<Record<string, Engine>> = {
  postgres: 'postgres',
  mysql: 'mysql',
  mariadb: 'mysql',
  'better-sqlite3': 'sqlite',
};
const TYPES = Object.keys(ENGINES);

/** Ours alone is in that data source, and only our migrations may shape its tables. */
const NOT_TAKEN = ['entities', 'migrations', 'synchronize', 'migrationsRun', 'dropSchema'];

const database: Rule<DataSourceOptions> = (value, place) => {
  if (typeof value === 'string') {
    try {
      return dataSourceOptionsOf(value);
    } catch (error) {
      return report(place, `is not usable. ${(error as Error).message}`);
    }
  }
  if (!isRecord(value) || !TYPES.includes(value.type as string))
    return report(place, `must be a URL, or TypeORM's options with a type of ${TYPES.join(', ')}`);
  const refused = NOT_TAKEN.filter((name) => value[name]);
  return refused.length > 0
    ? report(place, `cannot have ${refused.join(' or ')}`)
    : (value as unknown as DataSourceOptions);
};

export const databaseRule = optional(database);
