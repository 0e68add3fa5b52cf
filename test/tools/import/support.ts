import bcrypt from 'bcrypt';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PASSWORD } from '../../support/app';
import { createDatabase, scratchFolder } from '../../support/database';
import { gatehouse } from '../cli/gatehouse';

export const HASH = bcrypt.hashSync(PASSWORD, 4);

export function fileWith(content, name = 'users.txt') {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

export const jsonl = (records) => fileWith(records.map((record) => JSON.stringify(record)).join('\n'));

const lineOf = ({ line, id, reason, what }) => `${id ?? `line ${line}`} ${reason ?? what}`;

/** Imports with `--json`. `left` and `without` have a line for each row left out, and each thing not carried. */
export async function moveIn(format, from, flags = [], target?) {
  target ??= await createDatabase('sqlite');
  const result = await gatehouse([
    'import',
    '--format',
    format,
    '--from',
    from,
    '--to',
    target.url,
    '--json',
    ...flags,
  ]);
  const rows = (table) => target.query(`SELECT * FROM auth_${table}`).catch(() => []);

  /** By external id: the address, the status, whether it is verified, and all that the features have. */
  async function people() {
    const [users, ...others] = await Promise.all(['users', 'usernames', 'user_roles', 'identities'].map(rows));
    const summary = ({ id, email, status, email_verified }) =>
      [
        email.replace('@example.org', ''),
        status,
        email_verified === null ? 'unknown' : email_verified ? 'verified' : 'unverified',
        ...others
          .flatMap((table) => table.filter(({ user_id }) => user_id === id))
          .map(({ role, issuer, subject, name }) => (role ? `#${role}` : issuer ? `${issuer}/${subject}` : `@${name}`))
          .sort(),
      ].join(' ');
    return Object.fromEntries(users.map((user) => [user.external_id ?? user.email, summary(user)]));
  }
  const { skipped, notCarried, error } = result.json;
  return {
    ...result,
    ...result.json,
    target,
    rows,
    people,
    problem: error?.message,
    left: skipped?.map(lineOf).sort(),
    without: notCarried?.map(lineOf).sort(),
  };
}

/** A database with these tables, each given as its columns and then its rows. */
export async function databaseWith(engine, tables) {
  const database = await createDatabase(engine);
  const literal = (value) => (typeof value === 'string' ? `'${value.replace(/'/g, "''")}'` : String(value));
  for (const [name, [columns, ...rows]] of Object.entries(tables)) {
    if (name.includes('.')) await database.query(`CREATE SCHEMA IF NOT EXISTS ${name.split('.')[0]}`);
    await database.query(`CREATE TABLE ${name} (${columns})`);
    if (rows.length > 0)
      await database.query(`INSERT INTO ${name} VALUES ${rows.map((row) => `(${row.map(literal)})`)}`);
  }
  return database;
}
