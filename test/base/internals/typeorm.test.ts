import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  BaseEntity,
  DataSource,
  DefaultNamingStrategy,
  Entity,
  EntitySchema,
  PrimaryColumn,
  getMetadataArgsStorage,
} from 'typeorm';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  beforeRunMigrations,
  beforeSynchronize,
  withoutQueryCache,
  wrapLogger,
} from '../../../src/base/internals/typeorm/data-source';
import { overrideBuiltNames, renameEntityTable } from '../../../src/base/internals/typeorm/entities';
import {
  chooseRunners,
  holdSqliteStatements,
  interceptQueries,
  markReleased,
  markTransaction,
  secondSqliteRunner,
  tellSubscribers,
  transactionDepthOf,
} from '../../../src/base/internals/typeorm/query-runner';

const id = { type: 'integer', primary: true };
const Note = new EntitySchema({ name: 'note', columns: { id } });

function create(options = {}) {
  const dataSource = new DataSource({ type: 'better-sqlite3', database: ':memory:', entities: [Note], ...options });
  onTestFinished(async () => void (dataSource.isInitialized && (await dataSource.destroy())));
  return dataSource;
}

async function open(options = {}) {
  const dataSource = await create({ synchronize: true, ...options }).initialize();
  const runner = dataSource.createQueryRunner();
  return { dataSource, runner, connection: await runner.connect() };
}

const tablesIn = async (dataSource) =>
  (await dataSource.query("SELECT name FROM sqlite_master WHERE type = 'table'")).map(({ name }) => name);

/** Decorators register a class for the whole process. */
function declare(entity, table) {
  Entity(table)(entity);
  PrimaryColumn({ type: 'integer' })(entity.prototype, 'id');
  onTestFinished(() => {
    const { tables, columns } = getMetadataArgsStorage();
    for (const list of [tables, columns]) list.splice(0, Infinity, ...list.filter(({ target }) => target !== entity));
  });
  return entity;
}

describe('a query runner', () => {
  it('tells subscribers of each step of a transaction, and waits for them', async () => {
    const { dataSource, runner } = await open();
    const heard = [];
    const events = ['Start', 'Commit', 'Rollback'].flatMap((step) => [
      `BeforeTransaction${step}`,
      `AfterTransaction${step}`,
    ]);
    for (const event of events) {
      const hook = ({ queryRunner }) => nextTurn().then(() => heard.push(queryRunner === runner && event));
      dataSource.subscribers.push({ [event[0].toLowerCase() + event.slice(1)]: hook });
    }
    for (const event of events) await tellSubscribers(runner, event);
    expect(heard).toEqual(events);
  });

  it('joins a transaction that is marked open, and begins its own once that is over', async () => {
    const { runner, connection } = await open();
    connection.exec('BEGIN');
    markTransaction(runner, true);
    await runner.manager.save(Note, { id: 1 });
    await runner.manager.transaction((manager) => manager.insert(Note, { id: 2 }));
    connection.exec('ROLLBACK');
    markTransaction(runner, false);
    expect(await runner.manager.count(Note)).toBe(0);

    const query = vi.spyOn(runner, 'query');
    await runner.manager.save(Note, { id: 3 });
    expect(query).toHaveBeenCalledWith('BEGIN TRANSACTION');
  });

  it('counts its open transactions', async () => {
    const { runner } = await open();
    const depths = [];
    for (const step of ['start', 'start', 'rollback', 'commit']) {
      await runner[`${step}Transaction`]();
      depths.push(transactionDepthOf(runner));
    }
    expect(depths).toEqual([1, 2, 1, 0]);
  });

  it('sends the statements of its manager and of its transactions through `query`', async () => {
    const { runner } = await open();
    const verbs = [];
    const undo = interceptQueries(runner, (sql, run) => (verbs.push(sql.split(' ')[0]), run()));
    await runner.manager.transaction((manager) => manager.insert(Note, { id: 1 }));
    expect(await runner.manager.findBy(Note, { id: 1 })).toEqual([{ id: 1 }]);
    undo();
    await runner.query('DELETE FROM note');
    expect(verbs).toEqual(['BEGIN', 'INSERT', 'COMMIT', 'SELECT']);
  });

  it('on SQLite, can have a second one beside it, which runs while the first is held', async () => {
    const { dataSource, runner } = await open();
    const beforeStatement = vi.fn();
    const second = secondSqliteRunner(dataSource, runner, beforeStatement);
    holdSqliteStatements(runner, new Promise(() => {}));
    await second.manager.transaction((manager) => {
      expect([second.isTransactionActive, runner.isTransactionActive]).toEqual([true, false]);
      return manager.insert(Note, { id: 1 });
    });
    expect(beforeStatement).toHaveBeenCalledTimes(3);
    expect(await second.manager.count(Note)).toBe(1);
  });

  it('on SQLite, can hold a statement that is already past its subscribers', async () => {
    const { dataSource, runner, connection } = await open();
    const count = () => connection.prepare('SELECT count(*) FROM note').pluck().get();
    let undo, finish;
    const finished = new Promise((resolve) => (finish = resolve));
    dataSource.subscribers.push({ beforeQuery: () => void (undo ??= holdSqliteStatements(runner, finished)) });
    const inserting = runner.query('INSERT INTO note VALUES (1)');
    await nextTurn();
    expect(count()).toBe(0);
    undo();
    finish();
    // Within this turn of the event loop, or the next transaction could begin first.
    await Promise.race([inserting, nextTurn()]);
    expect(count()).toBe(1);
  });

  it("is chosen anew for each call of the data source's repositories", async () => {
    const { dataSource, runner } = await open();
    const second = secondSqliteRunner(dataSource, runner, () => {});
    const used = [];
    dataSource.subscribers.push({ beforeQuery: ({ queryRunner }) => void used.push(queryRunner === second) });
    const undo = chooseRunners(dataSource, () => second);
    await dataSource.getRepository(Note).count();
    undo();
    await dataSource.getRepository(Note).count();
    expect(used).toEqual([true, false]);
  });

  it('refuses statements once it is marked as released', async () => {
    const { runner } = await open();
    markReleased(runner);
    await expect(runner.query('SELECT 1')).rejects.toThrow('already released');
  });
});

describe('a data source', () => {
  it('starts by calling `useDataSource`, with its entities built, then `synchronize` and `runMigrations`', async () => {
    const steps = [];
    class Early extends BaseEntity {
      static useDataSource(dataSource) {
        steps.push(dataSource.getMetadata(Early).tableName);
        const note = (step) => async () => steps.push(`${step}: ${(await tablesIn(dataSource)).includes(step)}`);
        beforeSynchronize(dataSource, note('early'));
        beforeRunMigrations(dataSource, note('migrations'));
      }
    }
    const options = { entities: [declare(Early, 'early')], synchronize: true, migrationsRun: true };
    const dataSource = await create(options).initialize();
    expect(steps.toSorted()).toEqual(['early', 'early: false', 'migrations: false']);
    expect(await tablesIn(dataSource)).toEqual(expect.arrayContaining(['early', 'migrations']));
  });

  it('drops its tables before the work that precedes `synchronize`, and not after', async () => {
    const { dataSource } = await open();
    await dataSource.query('CREATE TABLE old (id)');
    beforeSynchronize(dataSource, () => dataSource.query('CREATE TABLE ours (id)'));
    await dataSource.synchronize(true);
    expect(await tablesIn(dataSource)).toEqual(['ours', 'note']);
  });

  it('logs through a wrapped logger, once, whatever options are set later', async () => {
    const { dataSource } = await open();
    const [first, second] = [{ logQuery: vi.fn() }, { logQuery: vi.fn() }];
    dataSource.setOptions({ logger: first });
    wrapLogger(dataSource, (logger) => ({ logQuery: (sql) => logger.logQuery(`wrapped ${sql}`) }));
    await dataSource.query('SELECT 1');
    await dataSource.setOptions({ maxQueryExecutionTime: 0 }).query('SELECT 2');
    await dataSource.setOptions({ logger: second }).query('SELECT 3');
    expect(first.logQuery.mock.calls).toEqual([['wrapped SELECT 1'], ['wrapped SELECT 2']]);
    expect(second.logQuery.mock.calls).toEqual([['wrapped SELECT 3']]);
  });

  it('with `cache.alwaysEnabled`, can be read past the cache', async () => {
    const { dataSource, runner } = await open({ cache: { alwaysEnabled: true, duration: 60_000 } });
    const read = async (manager) => [
      (await manager.findBy(Note, { id: 1 })).length,
      Number((await manager.findOneBy(Note, { id: 1 })) !== null),
      await manager.countBy(Note, { id: 1 }),
    ];
    await read(dataSource.manager);
    await dataSource.query('INSERT INTO note VALUES (1)');
    expect(await read(withoutQueryCache(runner.manager))).toEqual([1, 1, 1]);
    expect(await read(dataSource.manager)).toEqual([0, 0, 0]);
  });
});

describe('an entity', () => {
  it('can be renamed for later data sources alone', async () => {
    const entities = [declare(class {}, 'before')];
    const earlier = await open({ entities });
    renameEntityTable(entities[0], 'after');
    const later = await open({ entities });
    expect(await tablesIn(later.dataSource)).toEqual(['after']);
    expect(await earlier.dataSource.manager.count(entities[0])).toBe(0);
  });

  it('can be given its names back from a naming strategy, also in foreign keys to it', async () => {
    class Prefixing extends DefaultNamingStrategy {
      tableName = (target, given) => `x_${given ?? target}`;
      columnName = (property, given) => `x_${given ?? property}`;
    }
    const Owner = new EntitySchema({ name: 'owner', columns: { id: { ...id, name: 'owner_id' } } });
    const relations = { owner: { type: 'many-to-one', target: 'owner' } };
    const Pet = new EntitySchema({ name: 'pet', columns: { id }, relations });
    const dataSource = await create({ entities: [Owner, Pet], namingStrategy: new Prefixing() }).initialize();
    overrideBuiltNames(dataSource, dataSource.getMetadata(Owner), { name: 'people', path: 'people' });
    await dataSource.synchronize();
    await dataSource.manager.insert(Owner, { id: 1 });
    expect(await dataSource.query('SELECT * FROM people')).toEqual([{ owner_id: 1 }]);
    expect(await dataSource.query('PRAGMA foreign_key_list(x_pet)')).toMatchObject([
      { table: 'people', to: 'owner_id' },
    ]);
  });
});
