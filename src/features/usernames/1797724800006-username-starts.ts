import { type Engine, inByteOrder } from '../../base/database/engine';
import { IndexMigration, type NewIndex } from '../../base/database/migrations/index-migration';

/** For finding names by their start. On the other engines the primary key is in that order already. */
export class GatehouseUsernameStarts1797724800006 extends IndexMigration {
  readonly name = 'GatehouseUsernameStarts1797724800006';

  protected indexes(engine: Engine): NewIndex[] {
    return engine === 'postgres' ? [['usernames', 'start', inByteOrder('name_key', engine)]] : [];
  }
}
