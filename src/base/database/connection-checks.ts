import type { QueryRunner } from 'typeorm';
import { type Engine, dataSourceOf, engineOf } from './engine';

// These try what the connection does, since a URL, `extra`, a driver's version and the server all have a say in it.

const MISREADING: Record<Engine, string> = {
  postgres: "pg's binary option and its type parsers for text, boolean and integers",
  mysql: "mysql2's typeCast, rowsAsArray and nestTables",
  sqlite: "better-sqlite3's defaultSafeIntegers()",
};

const SETTINGS: Record<Engine, string> = {
  postgres: 'SELECT name, setting AS value FROM pg_settings WHERE name IN',
  mysql: 'SHOW SESSION VARIABLES WHERE Variable_name IN',
  sqlite:
    "SELECT * FROM (SELECT 'foreign_keys' AS name, foreign_keys AS value FROM pragma_foreign_keys " +
    "UNION SELECT 'query_only', query_only FROM pragma_query_only) WHERE name IN",
};

const SAMPLE_TIME = 1_797_638_400_200;

const NO_CASCADE = "a deleted user's sessions and secrets would stay";
const NO_COMMIT = 'writes would be left uncommitted';

/** Each setting with the value that we cannot work under, the value to give it, and what would go wrong. */
const UNSAFE: Record<Engine, Record<string, [unsafe: string, safe: string, harm: string]>> = {
  postgres: { session_replication_role: ['replica', 'origin', NO_CASCADE] },
  mysql: {
    autocommit: ['OFF', 'ON', NO_COMMIT],
    completion_type: ['CHAIN', 'NO_CHAIN', NO_COMMIT],
    foreign_key_checks: ['OFF', 'ON', NO_CASCADE],
  },
  sqlite: { foreign_keys: ['0', 'ON', NO_CASCADE] },
};

const refusal = (problem: string) =>
  new Error(
    `Gatehouse cannot use this database connection: ${problem} If your app needs it as it is, ` +
      "add a second data source and name it in AuthModule's dataSource option.",
  );

export const misreadError = (engine: Engine): Error =>
  refusal(`its driver changes the rows that it reads. Leave ${MISREADING[engine]} at the default.`);

/** The values of the session's settings, as text. One that the server does not have is left out. */
export async function settingsOf(runner: QueryRunner, names: string[]): Promise<Partial<Record<string, string>>> {
  const sql = `${SETTINGS[engineOf(dataSourceOf(runner))]} ('${names.join("', '")}')`;
  const rows = (await runner.query(sql)) as object[];
  return Object.fromEntries(rows.map((row) => Object.values(row).map(String) as [string, string]));
}

/** Whether text comes back from the server as it was sent. */
export async function carries(runner: QueryRunner, text: string): Promise<boolean> {
  const value = { postgres: '$1::text', mysql: 'CONVERT(? USING utf8mb4)', sqlite: '?' }[
    engineOf(dataSourceOf(runner))
  ];
  try {
    const [row] = (await runner.query(`SELECT ${value} AS echo`, [text])) as { echo: unknown }[];
    return row?.echo === text;
  } catch (error) {
    // The server's own refusal, as against a connection that broke.
    if (/^(ER_|22)/.test(String((error as { code?: unknown }).code))) return false;
    throw error;
  }
}

/** mysql2 writes parameters into the SQL, so one that it escapes wrongly would run as SQL. */
export async function checkEscaping(runner: QueryRunner): Promise<void> {
  if (await carries(runner, `\\n ' " ? :a \n`)) return;
  throw refusal(
    'its driver does not escape text as the server reads it, which allows SQL injection. Take NO_BACKSLASH_ESCAPES ' +
      "out of the server's sql_mode or upgrade mysql2 (3.27 handles it), and give mysql2 no queryFormat.",
  );
}

async function readsRight(runner: QueryRunner, engine: Engine): Promise<boolean> {
  const sql = `SELECT 'a' AS word, 1 AS one, FALSE AS flag, ${SAMPLE_TIME} AS moment`;
  // pg's `binary` applies only to a query with parameters.
  const rows: unknown = await (engine === 'postgres' ? runner.query(`${sql} WHERE $1`, [true]) : runner.query(sql));
  const [row] = rows as Record<string, unknown>[];
  if (row?.word !== 'a' || Number(row.moment) !== SAMPLE_TIME) return false;
  // To MySQL, these two literals are 64-bit numbers, which its driver may rightly answer as text.
  return engine === 'mysql' || (row.one === 1 && !row.flag);
}

/** Throws, and says what to change, if our queries would do the wrong thing on this connection. */
export async function checkConnection(runner: QueryRunner): Promise<void> {
  const engine = engineOf(dataSourceOf(runner));
  if (!(await readsRight(runner, engine))) throw misreadError(engine);

  const settings = await settingsOf(runner, Object.keys(UNSAFE[engine]));
  for (const [name, [unsafe, safe, harm]] of Object.entries(UNSAFE[engine])) {
    if (settings[name] === unsafe) throw refusal(`${name} is ${unsafe}, so ${harm}. Set it to ${safe}.`);
  }

  if (engine !== 'mysql') return;
  await checkEscaping(runner);
  if (!(await carries(runner, 'éжع中ก'))) {
    throw refusal("its character set turns letters into ?, so two addresses could become one. Set charset: 'utf8mb4'.");
  }
}
