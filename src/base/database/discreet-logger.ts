import type { DataSource } from 'typeorm';
import { wrapLogger } from '../internals/typeorm/data-source';
import { tablesOf } from './tables';

/** With `logging` on, TypeORM prints each query's parameters. This keeps those of queries on our tables out. */
export function keepParametersOutOfLog(dataSource: DataSource): void {
  const names = Object.values(tablesOf(dataSource)).map(({ name }) => dataSource.driver.escape(name));
  const isOurs = (query: string) => names.some((name) => query.includes(name));
  const shown = <P>(query: string, parameters: P) => (isOurs(query) ? undefined : parameters);
  const codeOf = (error: unknown) => (error as { code?: string }).code ?? 'query failed';
  wrapLogger(dataSource, (host) => ({
    logQuery: (query, parameters, runner) => void host.logQuery(query, shown(query, parameters), runner),
    logQueryError: (error, query, parameters, runner) =>
      void host.logQueryError(isOurs(query) ? codeOf(error) : error, query, shown(query, parameters), runner),
    logQuerySlow: (time, query, parameters, runner) =>
      void host.logQuerySlow(time, query, shown(query, parameters), runner),
    logSchemaBuild: (...entry) => void host.logSchemaBuild(...entry),
    logMigration: (...entry) => void host.logMigration(...entry),
    log: (...entry) => void host.log(...entry),
  }));
}
