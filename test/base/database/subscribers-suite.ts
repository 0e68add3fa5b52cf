import { TypeOrmModule } from '@nestjs/typeorm';
import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as pause } from 'node:timers/promises';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { User } from '../../../src';
import { Database } from '../../../src/base/database/database';
import { EMAIL, PASSWORD, startApp } from '../../support/app';
import { createDatabase } from '../../support/database';
import { ShoutingNames } from './settings-suite';
import { tellStory } from './story';

@Entity('notes')
class Note {
  @PrimaryGeneratedColumn() id: number;
  @Column({ type: 'varchar', length: 50, unique: true }) text: string;
  @ManyToOne(() => User, { onDelete: 'CASCADE' }) author: User;
}

const fail = () => Promise.reject(new Error('the subscriber failed'));
const ignore = () => undefined;

/** A registration inserts its user, then its key, and last its mail. */
const afterInsertOf = (name, hook) => ({ afterInsert: (event) => event.metadata.name === name && hook(event) });

async function startWithNotes(engine, typeorm = {}, ...subscribers) {
  const host = { imports: [TypeOrmModule.forFeature([Note])], typeorm: { synchronize: true, ...typeorm } };
  const site = await startApp({}, { ...host, database: await createDatabase(engine) });
  await site.mails();
  site.dataSource.subscribers.push(...subscribers);
  const texts = async () => (await site.dataSource.manager.find(Note)).map(({ text }) => text).sort();
  return {
    ...site,
    register: async () => (await site.post('register', { email: EMAIL, password: PASSWORD })).status,
    /** What has been committed, as another connection sees it. */
    stored: async () => ({
      users: (await site.database.query('SELECT id FROM auth_users')).length,
      notes: await texts(),
    }),
  };
}

export function subscribersSuite(engine) {
  const start = (...subscribers) => startWithNotes(engine, {}, ...subscribers);
  const WRITES = {
    save: ({ manager }) => manager.save(Note, { text: 'a' }),
    'save after I/O': ({ manager }) => pause(5).then(() => manager.getRepository(Note).save({ text: 'a' })),
    transaction: ({ manager }) => manager.transaction((inner) => inner.save(Note, { text: 'a' })),
    ...(engine === 'sqlite' && {
      'save through the data source': ({ connection }) =>
        pause(5).then(() => connection.manager.save(Note, { text: 'a' })),
    }),
  };

  it.each(Object.entries(WRITES))("a subscriber's %s rolls back and commits with us", async (_name, write) => {
    const site = await start(afterInsertOf('OneTimeKey', write), afterInsertOf('OutboxMail', fail));
    expect(await site.register()).toBe(503);
    expect(await site.stored()).toEqual({ users: 0, notes: [] });
    site.dataSource.subscribers.pop();
    expect(await site.register()).toBe(201);
    expect(await site.stored()).toEqual({ users: 1, notes: ['a'] });
  });

  it("a subscriber's own transaction can fail alone", async () => {
    const twice = async (inner) => {
      await inner.insert(Note, { text: 'a' });
      await inner.insert(Note, { text: 'a' });
    };
    const site = await start(afterInsertOf('OneTimeKey', ({ manager }) => manager.transaction(twice).catch(ignore)));
    expect(await site.register()).toBe(201);
    expect(await site.stored()).toEqual({ users: 1, notes: [] });
  });

  it('a subscriber cannot end our transaction, leave one open in it, or hide that it has failed', async () => {
    const site = await start();
    const hidden = {
      postgres: 'SELECT 1 / 0',
      sqlite: "INSERT OR ROLLBACK INTO notes (text) VALUES ('a'), ('a')",
      mysql: "SIGNAL SQLSTATE '40001' SET MYSQL_ERRNO = 1213",
    }[engine];
    for (const hook of [
      ({ queryRunner }) => queryRunner.commitTransaction(),
      ({ queryRunner }) => queryRunner.rollbackTransaction().catch(ignore),
      ({ queryRunner }) => queryRunner.startTransaction(),
      ({ manager }) => manager.query(hidden).catch(ignore),
    ]) {
      site.dataSource.subscribers.splice(0, 1, afterInsertOf('OutboxMail', hook));
      expect([await site.register(), await site.stored()], String(hook)).toEqual([503, { users: 0, notes: [] }]);
    }
  });

  it('transaction hooks are called, and those before the commit can stop it', async () => {
    const site = await start();
    const calls = [];
    let failing;
    const hooks = ['Start', 'Commit', 'Rollback'].flatMap((step) => [
      `beforeTransaction${step}`,
      `afterTransaction${step}`,
    ]);
    const hookOf = (name) => [name, async () => calls.push(name) && failing?.test(name) && fail()];
    site.dataSource.subscribers.push(Object.fromEntries(hooks.map(hookOf)));

    failing = /beforeTransactionCommit|Rollback/;
    await expect(site.createUser()).rejects.toMatchObject({ code: 'system_error' });
    expect(calls.splice(0)).toEqual(hooks.toSpliced(3, 1));
    expect(await site.stored()).toMatchObject({ users: 0 });

    failing = /afterTransactionCommit/;
    await site.createUser();
    expect(calls).toEqual(hooks.slice(0, 4));
    expect(await site.stored()).toMatchObject({ users: 1 });
    expect(site.events).toHaveLength(1);
    expect(site.logs.at(-1)).toContain('the subscriber failed');
  });

  it('a subscriber that refuses our ROLLBACK leaves no transaction open', async () => {
    const refusing = { beforeQuery: async ({ query }) => query === 'ROLLBACK' && fail() };
    const site = await startWithNotes(engine, { poolSize: 1 }, refusing, afterInsertOf('OutboxMail', fail));
    expect(await site.register()).toBe(503);
    await site.createUser({ email: 'bob@example.org' });
    expect(await site.stored()).toMatchObject({ users: 1 });
  });

  it('works with a subscriber that opens a transaction at every insert', async () => {
    const afterInsert = ({ manager }) => manager.transaction((inner) => inner.count(Note));
    await tellStory(await start({ afterInsert }));
  });

  it('works with a subscriber that does I/O in every hook', async () => {
    const slow = new Proxy({}, { get: (_, name) => (name === 'listenTo' ? undefined : () => pause(1)) });
    const site = await start(slow);
    await tellStory(site);
    expect(site.logs).toEqual([]);
  });

  it('works with a subscriber that saves a row for each of ours', async () => {
    let count = 0;
    const noting =
      (what) =>
      ({ metadata, manager }) =>
        metadata.target !== Note && manager.save(Note, { text: `${what} ${metadata.name} ${++count}` });
    const site = await start({ afterInsert: noting('new'), afterUpdate: noting('set'), afterRemove: noting('gone') });
    await tellStory(site);
    expect((await site.stored()).notes.filter((text) => text.startsWith('new RecoveryCode'))).toHaveLength(10);
  });

  it("keeps other requests' statements out of a transaction that waits for a subscriber", async () => {
    let arrive;
    const waiting = new Promise((resolve) => (arrive = resolve));
    const site = await start(afterInsertOf('OutboxMail', () => (arrive(), pause(100).then(fail))));
    const { manager } = site.dataSource;
    const registering = site.register();
    await waiting;
    const [seen] = await Promise.all([
      manager.count(User),
      manager.insert(Note, { text: 'a' }),
      manager.save(Note, { text: 'b' }),
    ]);
    expect([seen, await registering]).toEqual([0, 503]);
    expect(await site.stored()).toEqual({ users: 0, notes: ['a', 'b'] });
  });

  it('gives up on work that hangs in a transaction, which then changes nothing', async () => {
    const site = await start();
    let resume, late;
    const hanging = site.get(Database).transaction(async ({ manager }) => {
      await manager.save(Note, { text: 'early' });
      await new Promise((resolve) => (resume = resolve));
      await (late = manager.save(Note, { text: 'late' }));
    });
    await expect(hanging).rejects.toMatchObject({ code: 'system_error' });
    expect(await site.register()).toBe(201);
    resume();
    await pause(1);
    await expect(late).rejects.toThrow();
    expect(await site.stored()).toEqual({ users: 1, notes: [] });
  });

  it("lets the host's entities point at User under a namingStrategy", async () => {
    // As type mysql, TypeORM finds a change in every nullable column of a MariaDB server.
    const typeorm = { namingStrategy: new ShoutingNames(), ...(engine === 'mysql' && { type: 'mariadb' }) };
    const { dataSource, createUser, accounts } = await startWithNotes(engine, typeorm);
    const author = await createUser();
    await dataSource.manager.save(Note, { text: 'a', author });
    expect(await dataSource.manager.find(Note, { relations: { author: true } })).toMatchObject([{ author }]);
    expect((await dataSource.driver.createSchemaBuilder().log()).upQueries).toEqual([]);
    await accounts.forceDelete(author.id);
    expect(await dataSource.manager.count(Note)).toBe(0);
  });

  if (engine === 'sqlite') return;

  it("stays out of the host's transaction, even where a library hands that to every query", async () => {
    const { dataSource, createUser, accounts, stored } = await start();
    const ambient = new AsyncLocalStorage();
    const { manager, query, createQueryBuilder } = dataSource;
    Object.defineProperty(dataSource, 'manager', { get: () => ambient.getStore() ?? manager });
    for (const [name, method] of Object.entries({ query, createQueryBuilder })) {
      dataSource[name] = (a, b, runner) => method.call(dataSource, a, b, runner ?? ambient.getStore()?.queryRunner);
    }
    const doomed = async () => {
      await dataSource.manager.save(Note, { text: 'a' });
      await accounts.disable((await createUser()).id);
      await fail();
    };
    await expect(manager.transaction((inner) => ambient.run(inner, doomed))).rejects.toThrow('subscriber failed');
    expect(await stored()).toEqual({ users: 1, notes: [] });
    expect(await accounts.findByEmail(EMAIL)).toMatchObject({ status: 'disabled' });
  });
}
