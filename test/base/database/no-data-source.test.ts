import { Test } from '@nestjs/testing';
import { TypeOrmModule, getRepositoryToken } from '@nestjs/typeorm';
import { DataSource } from 'typeorm';
import { expect, it } from 'vitest';
import { AuthModule, User } from '../../../src';
import { testOptions } from '../../support/app';

const sqlite = { type: 'better-sqlite3', database: ':memory:', autoLoadEntities: true, retryAttempts: 0 };
const compile = (typeorm, options = {}) =>
  Test.createTestingModule({ imports: [AuthModule.forRoot(testOptions(options)), ...typeorm] }).compile();
const having = (options) => [TypeOrmModule.forRoot({ ...sqlite, ...options })];

it.each([
  ['there is no TypeOrmModule', null, {}, 'Add TypeOrmModule.forRoot()'],
  ['only the data source has a name', { name: 'main' }, {}, "give it in AuthModule's dataSource option"],
  ['the names differ', { name: 'shop' }, { dataSource: 'shops' }, "no TypeORM data source named 'shops'"],
  ['the data source is not initialised', { manualInitialization: true }, {}, 'Remove manualInitialization'],
  ['the data source cannot be opened', { database: 'none.db', fileMustExist: true }, {}, 'unable to open'],
])('says what is wrong when %s', async (_name, typeorm, options, advice) => {
  await expect(compile(typeorm ? having(typeorm) : [], options)).rejects.toThrow(advice);
});

it('waits for a data source that the host initialises in its factory', async () => {
  const typeorm = TypeOrmModule.forRootAsync({
    useFactory: () => ({ ...sqlite, manualInitialization: true }),
    dataSourceFactory: (options) => new DataSource(options).initialize(),
  });
  const app = await compile([typeorm]);
  expect(await app.get(getRepositoryToken(User)).count()).toBe(0);
  await app.close();
});
