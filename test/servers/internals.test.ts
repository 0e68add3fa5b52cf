import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as pause } from 'node:timers/promises';
import { DataSource, EntitySchema } from 'typeorm';
import { expect, it, onTestFinished } from 'vitest';
import { destroyMysqlSocket } from '../../src/base/internals/mysql2';
import { destroyPgSocket, setDefaultConnectTimeout } from '../../src/base/internals/pg';
import { pgPoolOf } from '../../src/base/internals/typeorm/data-source';
import { overrideBuiltNames } from '../../src/base/internals/typeorm/entities';
import { createDatabase, withDataSource } from '../support/database';

/** A pool of one, behind a relay that can fall silent as a stuck server does: it neither answers nor hangs up. */
async function openRelayed(engine, more = {}) {
  const { url } = await createDatabase(engine);
  const { hostname, port, username, password, pathname } = new URL(url);
  const relay = { silent: false, heard: 0, sockets: [] };
  const server = createServer({ allowHalfOpen: true }, (client) => {
    const upstream = connect(Number(port) || (engine === 'postgres' ? 5432 : 3306), hostname);
    for (const socket of [client, upstream]) relay.sockets.push(socket.on('error', () => {}));
    client.on('data', (data) => (relay.silent ? relay.heard++ : upstream.write(data)));
    upstream.on('data', (data) => relay.silent || client.write(data));
    upstream.on('end', () => relay.silent || client.end());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  // Not as a URL, which would carry the password to pg's client by another way.
  const login = { username: decodeURIComponent(username), password: decodeURIComponent(password) };
  const target = { type: engine, host: '127.0.0.1', port: server.address().port, database: pathname.slice(1) };
  if (engine === 'postgres') login.password ||= 'unused';
  const dataSource = await new DataSource({ ...target, ...login, poolSize: 1, ...more }).initialize();
  onTestFinished(async () => {
    server.close();
    const closed = dataSource.destroy().catch(() => {});
    for (const socket of relay.sockets) socket.destroy();
    await closed;
  });
  return { dataSource, relay };
}

const outcomeOf = (work) =>
  Promise.race([work.then(() => 'answered').catch(({ message }) => message), pause(3000, 'waiting', { ref: false })]);

it.each([
  ['postgres', destroyPgSocket, /terminated/],
  ['mysql', destroyMysqlSocket, /cut off/],
])("on %s, destroying a runner's socket fails its query and frees its slot", async (engine, destroy, message) => {
  const { dataSource, relay } = await openRelayed(engine);
  const runner = dataSource.createQueryRunner();
  const connection = await runner.connect();
  relay.silent = true;
  const outcome = outcomeOf(runner.query('SELECT 1'));
  await expect.poll(() => relay.heard).toBeGreaterThan(0);
  destroy(connection, new Error('cut off'));
  expect(await outcome).toMatch(message);
  relay.silent = false;
  await runner.release();
  expect(await outcomeOf(dataSource.query('SELECT 1'))).toBe('answered');
});

it("pg's pool makes its connections with our time limit and its password, and limits no wait for a slot", async () => {
  const { dataSource, relay } = await openRelayed('postgres', { extra: { maxUses: 1 } });
  setDefaultConnectTimeout(pgPoolOf(dataSource), 300);
  const runner = dataSource.createQueryRunner();
  expect((await runner.connect()).password).toBe(dataSource.options.password);
  const waiting = outcomeOf(dataSource.query('SELECT 1'));
  await pause(400);
  await runner.release();
  expect(await waiting).toBe('answered');

  relay.silent = true;
  expect(await outcomeOf(dataSource.query('SELECT 1'))).toMatch(/timeout/);
});

it("pg's pool shows a time limit of the host's, which stays", async () => {
  const { options } = await createDatabase('postgres');
  await withDataSource({ ...options, connectTimeoutMS: 20_000 }, (dataSource) => {
    const pool = pgPoolOf(dataSource);
    const { Client } = pool;
    setDefaultConnectTimeout(pool, 300);
    expect(Client).toBeTypeOf('function');
    expect(pool.Client).toBe(Client);
  });
});

it("TypeORM queries an entity's table by the path that it was given", async () => {
  const { options } = await createDatabase('postgres');
  const Note = new EntitySchema({ name: 'note', columns: { id: { type: 'integer', primary: true } } });
  await withDataSource({ ...options, entities: [Note] }, async (dataSource) => {
    await dataSource.query('CREATE SCHEMA aside; CREATE TABLE aside.memo AS SELECT 7 AS id');
    overrideBuiltNames(dataSource, dataSource.getMetadata(Note), { name: 'memo', path: 'aside.memo' });
    expect(await dataSource.manager.find(Note)).toEqual([{ id: 7 }]);
  });
});
