import { TypeOrmModule } from '@nestjs/typeorm';
import { setTimeout as pause } from 'node:timers/promises';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { CleanupService, Session, User, authEntities, authMigrations, nameAuthTables } from '../../src';
import { migrate } from '../../src/base/database/migrate';
import { DAY, EMAIL, MINUTE, PASSWORD, startApp, startLoggedIn, tally, times, travel } from '../support/app';
import { ENGINE, createDatabase, withDataSource } from '../support/database';

@Entity('notes')
class Note {
  @PrimaryGeneratedColumn() id: number;
  @Column({ type: 'varchar', length: 50 }) text: string;
  @ManyToOne(() => User, { onDelete: 'CASCADE', nullable: false }) author: User;
}

const withNotes = (database?) => ({
  database,
  imports: [TypeOrmModule.forFeature([Note])],
  typeorm: { synchronize: true },
});

describe('migrations', () => {
  it('run once when several instances start together', async () => {
    nameAuthTables();
    const database = await createDatabase();
    const ran = await times(3, () => withDataSource({ ...database.options, entities: authEntities }, migrate));
    expect(ran.flat()).toEqual(authMigrations.map(({ name }) => name));
  });

  it('can be left to the host, who can also undo them', async () => {
    const database = await createDatabase();
    const early = await startApp({ migrate: false }, { database });
    expect(early.logs.join()).toContain('these migrations have not run');
    await expect(early.rows('users')).rejects.toThrow();
    await early.close();

    const plain = { ...database.options, entities: authEntities, migrations: authMigrations };
    await withDataSource(plain, (dataSource) => dataSource.runMigrations());
    const site = await startLoggedIn({ migrate: false }, { database });
    expect(site.logs).toEqual([]);
    expect(await migrate(site.dataSource)).toEqual([]);
    await site.close();

    await withDataSource(plain, async (dataSource) => {
      for (let left = authMigrations.length; left > 0; left--) await dataSource.undoLastMigration();
      await expect(dataSource.query('SELECT * FROM auth_users')).rejects.toThrow();
      expect(await migrate(dataSource)).toHaveLength(authMigrations.length);
    });
  });

  it('finish after an interrupted run', async () => {
    const { database, dataSource, close } = await startLoggedIn();
    await dataSource.query('DROP TABLE auth_audit');
    await dataSource.query('UPDATE auth_migrations SET finished = FALSE');
    await close();
    await (await startApp({}, { database })).login();
  });

  it.each([
    ['auth_users', false],
    ['auth_sessions', true],
    ['auth_migrations', false],
  ])('leave alone a table %s that is not ours (synchronize %s)', async (table, synchronize) => {
    const database = await createDatabase();
    await database.query(`CREATE TABLE ${table} (precious integer)`);
    await database.query(`INSERT INTO ${table} VALUES (7)`);
    await expect(startApp({}, { database, typeorm: { synchronize } })).rejects.toThrow(`did not make: ${table}`);
    expect(await database.query(`SELECT * FROM ${table}`)).toEqual([{ precious: 7 }]);
    await startLoggedIn({ tables: { prefix: 'gate_' } }, { database });
  });

  it("come before the host's own, which may point at our users", async () => {
    class Orders1700000000000 {
      async up(runner) {
        await runner.query('CREATE TABLE orders (user_id integer, FOREIGN KEY (user_id) REFERENCES auth_users (id))');
      }
    }
    const site = await startLoggedIn({}, { typeorm: { migrations: [Orders1700000000000], migrationsRun: true } });
    expect(await site.dataSource.query('SELECT name FROM migrations')).toEqual([{ name: 'Orders1700000000000' }]);
    await site.dataSource.query('INSERT INTO orders VALUES (1)');
    await expect(site.accounts.forceDelete(1)).rejects.toMatchObject({ code: 'system_error' });
    expect((await site.client.get('me')).status).toBe(200);
  });
});

describe("beside the host's tables", () => {
  it('works with synchronize and a relation to User, and leaves nothing to generate', async () => {
    const first = await startLoggedIn({}, withNotes());
    await first.dataSource.manager.save(Note, { text: 'hello', author: first.user });
    await first.close();

    const { dataSource, login, accounts } = await startApp({}, withNotes(first.database));
    await login();
    expect((await dataSource.driver.createSchemaBuilder().log()).upQueries).toEqual([]);
    const [note] = await dataSource.manager.find(Note, { relations: { author: true } });
    expect(note.author).toEqual(first.user);
    expect(await dataSource.manager.find(Session)).toMatchObject([
      { id: 2, remember: false, expiresAt: expect.any(Date) },
    ]);
    await accounts.forceDelete(1);
    expect(await dataSource.manager.count(Note)).toBe(0);
  });

  it('takes table names from the options, under the entityPrefix and schema of the data source', async () => {
    const database = await createDatabase();
    const schema = ENGINE === 'postgres' ? 'shop' : undefined;
    if (schema) await database.query('CREATE SCHEMA shop');
    const typeorm = { entityPrefix: 'app_', schema, dropSchema: true, synchronize: true };
    const site = await startLoggedIn({ tables: { prefix: '', users: 'members' } }, { database, typeorm });
    expect((await site.client.get('sessions')).body.sessions).toHaveLength(1);
    expect(await database.query(`SELECT email FROM ${schema ? 'shop.' : ''}app_members`)).toEqual([{ email: EMAIL }]);
  });

  it('says what to do when the entities are not registered', async () => {
    await expect(startApp({}, { typeorm: { autoLoadEntities: false } })).rejects.toThrow('Set autoLoadEntities: true');
    await startLoggedIn({}, { typeorm: { autoLoadEntities: false, entities: authEntities } });
  });

  it("neither loses the host's writes to our rollbacks, nor ours to the host's", async () => {
    const site = await startApp({}, withNotes());
    const { manager } = site.dataSource;
    const author = await site.createUser();
    const rollingBack = async () => {
      for (let round = 0; round < 10; round++) {
        const doomed = manager.transaction(async (inner) => {
          await inner.insert(Note, { text: 'rolled back', author });
          await pause(5);
          throw new Error('the host changed its mind');
        });
        await expect(doomed).rejects.toThrow('changed its mind');
        await pause(3);
      }
    };
    const registering = times(20, (index) =>
      site.post('register', { email: `user${index}@example.org`, password: PASSWORD }),
    );
    expect(tally((await Promise.all([registering, rollingBack()]))[0])).toEqual({ '201 register_success': 20 });
    expect(await site.rows('users')).toHaveLength(21);

    const duplicates = times(40, () => site.accounts.create({ email: EMAIL }).catch(({ code }) => code));
    for (let index = 0; index < 40; index++) {
      await manager.insert(Note, { text: 'kept', author });
      await new Promise(setImmediate);
    }
    expect(tally(await duplicates)).toEqual({ email_taken: 40 });
    expect(tally((await manager.find(Note)).map(({ text }) => text))).toEqual({ kept: 40 });
  });

  it("keeps our parameters out of the host's query log, and leaves the host's in", async () => {
    const lines = [];
    const log = (...parts) => void lines.push(parts.slice(0, -1).map(String).join(' '));
    const logger = {
      logQuery: log,
      logQueryError: log,
      logQuerySlow: log,
      logSchemaBuild: log,
      logMigration: log,
      log,
    };
    const site = await startLoggedIn({}, { ...withNotes(), typeorm: { synchronize: true, logger } });
    site.dataSource.setOptions({ logging: true });
    await expect(site.createUser()).rejects.toThrow();
    await site.dataSource.manager.insert(Note, { text: 'a note of the host', author: site.user });
    expect(lines.join()).toContain('a note of the host');
    expect(lines.join()).toContain('auth_sessions');
    expect(lines.join()).not.toMatch(/\$2b\$|[\da-f]{64}|ada@/);
  });
});

describe('expiry', () => {
  it("is right when Node's zone changes between writing and reading", async () => {
    onTestFinished(() => void vi.unstubAllEnvs());
    vi.stubEnv('TZ', 'Pacific/Kiritimati');
    travel(0);
    const site = await startLoggedIn({}, { typeorm: ENGINE === 'mysql' ? { timezone: '-07:00' } : {} });
    vi.stubEnv('TZ', 'Pacific/Pago_Pago');
    const [session] = (await site.client.get('sessions')).body.sessions;
    expect(Date.parse(session.expiresAt)).toBe(Date.now() + 30 * MINUTE);
    travel(30 * MINUTE);
    expect((await site.client.get('me')).status).toBe(401);
  });

  it('is cleaned up on a timer, in batches, and the timers stop with the app', async () => {
    vi.useFakeTimers({ toFake: ['Date', 'setInterval', 'clearInterval'] });
    onTestFinished(() => void vi.useRealTimers());
    const site = await startLoggedIn({ session: { concurrent: true } });
    await site.login({ remember: true });
    await site.post('request-reset', { email: EMAIL });
    await site.mails();
    const attempts = Array.from({ length: 1200 }, (_, index) => `('ip:192.0.2.1', '${index}', TRUE, 1)`);
    await site.dataSource.query(`INSERT INTO auth_attempts VALUES ${attempts}`);

    const cleanup = vi.spyOn(site.get(CleanupService), 'deleteExpired');
    travel(2 * DAY);
    vi.advanceTimersByTime(10 * MINUTE);
    expect(await cleanup.mock.results[0].value).toEqual({
      sessions: 1,
      keys: 1,
      attempts: 1200,
      cooldowns: 1,
      audit: 0,
    });
    expect(await site.rows('sessions')).toHaveLength(1);
    await site.close();
    expect(vi.getTimerCount()).toBe(0);
  });
});
