import type { Keyring } from '../../base/crypto/keyring';
import type { Database } from '../../base/database/database';
import type { Db, Transaction } from '../../base/database/db';
import { GatehouseAccounts1797638400000 } from '../../base/database/migrations/1797638400000-accounts';

const PREFIX = 'site.key:';
const PURPOSE = 'check value';
const FORGOTTEN = 'forgotten';

/**
 * How `site.key` stands to the newest key that the app has started with:
 * - `current`: it is that key.
 * - `next`: it has never been used, and that key is in `site.previousKeys`.
 * - `former`: that key has replaced it, and is in `site.previousKeys`, as on an instance that is a step behind.
 * - `wrong`: that key is in neither place.
 * - `unrecorded`, `forgotten`: there is no such key yet, or an operator has given it up.
 */
export type KeyStanding = 'current' | 'next' | 'former' | 'wrong' | 'unrecorded' | 'forgotten';

interface Row {
  name: string;
  at: number | string;
}

function standing(keyring: Keyring, newestFirst: Row[]): KeyStanding {
  const [newest, ...older] = newestFirst.map(({ name }) => name.slice(PREFIX.length));
  if (newest === undefined) return 'unrecorded';
  if (newest === FORGOTTEN) return 'forgotten';
  if (!keyring.verify(PURPOSE, '', newest)) return 'wrong';
  const own = keyring.sign(PURPOSE, '');
  if (own === newest) return 'current';
  return older.includes(own) ? 'former' : 'next';
}

/**
 * A keyed hash of each `site.key` that the app has used, in order. They are rows of the migrations table, which every
 * installation has and whose readers pass over names that they do not know.
 */
export class CheckValues {
  private readonly table: string;

  constructor(private readonly database: Database) {
    this.table = database.tables.migrations.sql;
  }

  async standingOf(keyring: Keyring): Promise<KeyStanding> {
    return standing(keyring, await this.database.read((db) => this.newestFirst(db)));
  }

  /** Makes the key the newest, unless another instance has changed the `expected` standing. Answers the new one. */
  record(keyring: Keyring, expected: KeyStanding): Promise<KeyStanding> {
    return this.exclusively(async (tx) => {
      const rows = await this.newestFirst(tx);
      const found = standing(keyring, rows);
      if (found !== expected && found !== 'next') return found;
      // Later than the newest, whatever this machine's clock says.
      await this.add(tx, keyring.sign(PURPOSE, ''), Math.max(Date.now(), Number(rows[0]?.at ?? 0) + 1));
      return 'current';
    });
  }

  forget(): Promise<void> {
    return this.exclusively(async (tx) => {
      await tx.execute(`DELETE FROM ${this.table} WHERE gatehouse_migration LIKE '${PREFIX}%'`);
      await this.add(tx, FORGOTTEN, Date.now());
    });
  }

  /** The first migration's row serves as the lock, since a first check value has no row to lock. */
  private exclusively<T>(work: (tx: Transaction) => Promise<T>): Promise<T> {
    return this.database.transaction(async (tx) => {
      const lock = `UPDATE ${this.table} SET finished = finished WHERE gatehouse_migration = ?`;
      await tx.execute(lock, [new GatehouseAccounts1797638400000().name]);
      return work(tx);
    });
  }

  private newestFirst(db: Db): Promise<Row[]> {
    return db.rows(
      `SELECT gatehouse_migration AS name, started_at AS at FROM ${this.table} ` +
        `WHERE gatehouse_migration LIKE '${PREFIX}%' ORDER BY started_at DESC`,
    );
  }

  private async add(tx: Transaction, value: string, at: number): Promise<void> {
    const insert = `INSERT INTO ${this.table} (gatehouse_migration, finished, started_at) VALUES (?, TRUE, ?)`;
    await tx.execute(insert, [PREFIX + value, at]);
  }
}
