import { describe, expect, it } from 'vitest';
import { migrate } from '../../../src/base/database/migrate';
import { createDatabase, withDataSource } from '../../support/database';
import { settingsSuite } from './settings-suite';
import { subscribersSuite } from './subscribers-suite';

describe('settings', () => {
  settingsSuite('sqlite', {
    works: {
      'WAL and no statement cache': { enableWAL: true, statementCacheSize: 0, timeout: 0 },
      'foreign keys off, which TypeORM undoes': { prepareDatabase: (file) => file.pragma('foreign_keys = OFF') },
    },
    warns: {
      readonly: [{ readonly: true }, 'has readonly on'],
      verbose: [{ verbose: () => undefined }, 'verbose option'],
    },
    refused: {
      'safe integers': [{ prepareDatabase: (file) => file.defaultSafeIntegers() }, 'defaultSafeIntegers()'],
    },
  });

  it('stops when foreign keys have been turned off', async () => {
    await withDataSource((await createDatabase('sqlite')).options, async (dataSource) => {
      await dataSource.query('PRAGMA foreign_keys = OFF');
      await expect(migrate(dataSource)).rejects.toThrow('foreign_keys is 0');
    });
  });
});

describe('subscribers', () => subscribersSuite('sqlite'));
