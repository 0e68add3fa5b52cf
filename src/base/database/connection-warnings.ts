import type { QueryRunner } from 'typeorm';
import { carries, settingsOf } from './connection-checks';
import { dataSourceOf, engineOf } from './engine';

const READ_ONLY = ['transaction_read_only', 'tx_read_only', 'read_only', 'query_only'];

interface DriverOptions {
  readonly?: boolean;
  verbose?: unknown;
  debug?: unknown;
  extra?: { debug?: unknown };
}

/** What to change on a connection that is safe to use, but on which something will fail or show. */
export async function connectionWarnings(runner: QueryRunner): Promise<string[]> {
  const dataSource = dataSourceOf(runner);
  const engine = engineOf(dataSource);
  const options = dataSource.options as DriverOptions;
  const settings = await settingsOf(runner, [...READ_ONLY, 'log_bin', 'binlog_format', 'character_set_client']);
  const readOnly = options.readonly ? 'readonly' : READ_ONLY.find((name) => /^(on|1)$/i.test(settings[name] ?? ''));
  const printing = { postgres: false, mysql: options.extra?.debug ?? options.debug, sqlite: options.verbose }[engine];
  // MariaDB echoes an emoji through utf8mb3, but as two halves that no other connection can read.
  const allText = !/^utf8(mb3)?$/.test(settings.character_set_client ?? '') && (await carries(runner, 'ж😀'));
  const encoding = engine === 'mysql' ? "Set TypeORM's charset: 'utf8mb4'." : 'Use a database whose encoding is UTF8.';

  const warnings: [applies: unknown, warning: string][] = [
    [readOnly, `The database connection has ${readOnly} on, so nobody can log in or register. Turn it off.`],
    [!allText, `The database connection cannot carry all text, such as emoji. ${encoding}`],
    [
      settings.log_bin === 'ON' && settings.binlog_format === 'STATEMENT',
      "MySQL refuses Gatehouse's transactions while binlog_format is STATEMENT. Set it to ROW or MIXED.",
    ],
    [
      printing,
      `TypeORM's ${engine === 'mysql' ? 'debug' : 'verbose'} option has the driver show each statement with its ` +
        'values, password hashes among them. Use logging in its place.',
    ],
  ];
  return warnings.filter(([applies]) => applies).map(([, warning]) => warning);
}
