import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { DataSource } from 'typeorm';

const SERVERS = {
  postgres: process.env.TEST_POSTGRES_URL ?? 'postgres://postgres@127.0.0.1:5432/postgres',
  mysql: process.env.TEST_MYSQL_URL ?? 'mysql://root@127.0.0.1:3306/mysql',
};

export async function query(options, ...statements) {
  const dataSource = await new DataSource(options).initialize();
  try {
    for (const sql of statements) await dataSource.query(sql);
  } finally {
    await dataSource.destroy();
  }
}

/** An empty database, with its URL for the command and its options for TypeORM. SQLite's goes with the folder. */
export async function createDatabase(engine, folder) {
  const name = `gatehouse_test_${randomBytes(6).toString('hex')}`;
  if (engine === 'sqlite') {
    const database = join(folder, `${name}.sqlite`);
    return { url: `sqlite:${database}`, typeorm: { type: 'better-sqlite3', database }, drop() {} };
  }
  const server = { type: engine, url: SERVERS[engine] };
  await query(server, `CREATE DATABASE ${name}`);
  const url = new URL(`/${name}`, server.url).href;
  const drop = () => query(server, `DROP DATABASE ${name}${engine === 'postgres' ? ' WITH (FORCE)' : ''}`);
  return { url, typeorm: { type: engine, url }, drop };
}
