import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const require = createRequire(new URL('../../package.json', import.meta.url));
const { DataSource } = require('typeorm');
const { dataSourceOptionsOf } = require('./dist/base/options/database-url.js');

const SERVERS = {
  postgres: process.env.TEST_POSTGRES_URL ?? 'postgres://postgres@127.0.0.1:5432/postgres',
  mysql: process.env.TEST_MYSQL_URL ?? 'mysql://root@127.0.0.1:3306/mysql',
};

/** What drops the databases that were made. */
export const undo = [];

export async function using(url, work) {
  const dataSource = await new DataSource({ ...dataSourceOptionsOf(url), statementCacheSize: 0 }).initialize();
  return work(dataSource).finally(() => dataSource.destroy());
}

export async function createDatabase(engine) {
  if (engine === 'sqlite') {
    const folder = mkdtempSync(join(tmpdir(), 'gatehouse-bench-'));
    undo.push(() => rmSync(folder, { recursive: true }));
    return `sqlite:${join(folder, 'site.sqlite')}`;
  }
  const name = `gatehouse_bench_${randomBytes(6).toString('hex')}`;
  await using(SERVERS[engine], (server) => server.query(`CREATE DATABASE ${name}`));
  undo.push(() => using(SERVERS[engine], (server) => server.query(`DROP DATABASE ${name}`)));
  return new URL(`/${name}`, SERVERS[engine]).href;
}
