import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DataSource } from 'typeorm';
import { onTestFinished } from 'vitest';
import { dataSourceOptionsOf } from '../../src/base/options/database-url';

export const ENGINE = process.env.TEST_ENGINE ?? 'sqlite';

const SERVERS = {
  postgres: process.env.TEST_POSTGRES_URL ?? 'postgres://postgres@127.0.0.1:5432/postgres',
  mysql: process.env.TEST_MYSQL_URL ?? 'mysql://root@127.0.0.1:3306/mysql',
};

export async function withDataSource(options, work) {
  const dataSource = await new DataSource(options).initialize();
  try {
    return await work(dataSource);
  } finally {
    await dataSource.destroy();
  }
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'gatehouse-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** An empty database that is dropped when the test ends. */
export async function createDatabase(engine = ENGINE) {
  if (engine === 'sqlite') return described(`sqlite:${join(scratchFolder(), 'test.sqlite')}`);
  const name = `gatehouse_test_${randomBytes(6).toString('hex')}`;
  const onServer = (sql) => withDataSource(dataSourceOptionsOf(SERVERS[engine]), (server) => server.query(sql));
  await onServer(`CREATE DATABASE ${name}`);
  onTestFinished(() => onServer(`DROP DATABASE ${name}${engine === 'postgres' ? ' WITH (FORCE)' : ''}`));
  return described(new URL(`/${name}`, SERVERS[engine]).href);
}

function described(url) {
  const options = dataSourceOptionsOf(url);
  return { url, options, query: (sql) => withDataSource(options, (dataSource) => dataSource.query(sql)) };
}
