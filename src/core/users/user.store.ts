import { Inject, Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import { isDuplicate } from '../../base/database/database-errors';
import type { Db, Transaction } from '../../base/database/db';
import { AuthError, fieldError, reasonOf, unavailable } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { readId } from '../../base/validation/arguments';
import { type Chosen, ChosenFields } from './chosen-fields';
import { spellingsOf } from './email-address';
import { externalIdSpellings, readExternalId } from './external-id';
import { type UserRow, UserRows } from './user-rows';
import { User, type UserStatus } from './user.entity';

export const LARGEST_ID = 2 ** 31 - 1;

/** A user with what proves who they are. It stays inside the module. */
export interface Account {
  user: User;
  /** `null` while the account has no password. */
  passwordHash: string | null;
  /** Rises with each new password but not with a rehash, so a flow can tell that the one it checked still holds. */
  passwordVersion: number;
}

export type AccountWork<T> = (tx: Transaction, account: Account) => Promise<T>;

export type NewUser = Pick<User, 'email' | 'emailVerified' | 'status' | 'language' | 'profile' | 'metadata'> & {
  chosen: Chosen;
  externalId?: string;
};
export type UserChanges = Partial<Omit<User, 'id' | 'externalId' | 'createdAt'>>;
export type UserKey = { id: unknown } | { email: unknown } | { externalId: unknown };

export function readUserId(value: unknown): number | undefined {
  const id = readId(value);
  return id !== undefined && id <= LARGEST_ID ? id : undefined;
}

/** The column that a key is of, and the values that it may stand for there, the closest first. */
function lookUpBy(key: UserKey): [column: string, values: unknown[]] {
  if ('id' in key) return ['id', [readUserId(key.id)].filter((id) => id !== undefined)];
  return 'email' in key ? ['email', spellingsOf(key.email)] : ['external_id', externalIdSpellings(key.externalId)];
}

function refuseDuplicate(error: unknown): never {
  throw isDuplicate(error) ? fieldError('email', 'email_taken') : error;
}

@Injectable()
export class UserStore {
  private readonly table: string;

  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly database: Database,
    private readonly rows: UserRows,
    private readonly chosen: ChosenFields,
  ) {
    this.table = database.tables.users.sql;
  }

  find(key: UserKey): Promise<Account | undefined> {
    return this.database.read((db) => this.select(db, key, ''));
  }

  async get(id: unknown): Promise<Account> {
    return found(await this.find({ id }));
  }

  /** Every flow that changes an account starts here, so flows on one account take turns. */
  lock(tx: Transaction, key: UserKey): Promise<Account | undefined> {
    // NO KEY: rows that only point at the user, such as the host's, need not wait.
    return this.select(tx, key, { postgres: ' FOR NO KEY UPDATE', mysql: ' FOR UPDATE', sqlite: '' }[tx.engine]);
  }

  /** Runs `work` in a transaction that has locked the user. Throws `user_not_found`. */
  change<T>(id: unknown, work: AccountWork<T>): Promise<T> {
    return this.database.transaction(async (tx) => work(tx, found(await this.lock(tx, { id }))));
  }

  async page(after: number | undefined, limit: number, status?: UserStatus): Promise<User[]> {
    // PostgreSQL refuses a number that its column could not hold.
    const id = Math.max(-1, Math.min(after ?? -1, LARGEST_ID));
    const where = `u.id > ?${status ? ' AND u.status = ?' : ''}`;
    const sql = `SELECT ${this.rows.columns} FROM ${this.table} u WHERE ${where} ORDER BY u.id LIMIT ${limit}`;
    const rows = await this.database.read((db) => db.rows<UserRow>(sql, status ? [id, status] : [id]));
    return rows.map((row) => this.rows.read(row));
  }

  /** Throws `email_taken` and `external_id_taken`. The unique indexes decide, so parallel requests cannot both win. */
  async insert(tx: Transaction, fields: NewUser, passwordHash: string | null): Promise<Account> {
    const { email, emailVerified, status, language, profile, metadata } = fields;
    // Not a parameter, since SQLite's driver takes no booleans.
    const verified = emailVerified === null ? 'NULL' : emailVerified ? 'TRUE' : 'FALSE';
    await tx
      .execute(
        `INSERT INTO ${this.table} (email, password_hash, password_version, status, two_factor_enabled, language, ` +
          `profile, metadata, created_at, email_verified) VALUES (?, ?, 0, ?, FALSE, ?, ?, ?, ?, ${verified})`,
        [email, passwordHash, status, language, JSON.stringify(profile), JSON.stringify(metadata), Date.now()],
      )
      .catch(refuseDuplicate);
    const account = found(await this.select(tx, { email }, ''));
    await this.giveExternalId(tx, account.user, fields.externalId);
    await this.chosen.store(tx, account.user, fields.chosen);
    return account;
  }

  /** Writes the changes to the row and to `user`. Throws `email_taken`. */
  async update(tx: Transaction, user: User, changes: UserChanges): Promise<void> {
    await tx.manager.update(User, { id: user.id }, changes as object).catch(refuseDuplicate);
    Object.assign(user, changes);
  }

  async setPassword(tx: Transaction, account: Account, passwordHash: string | null): Promise<void> {
    account.passwordHash = passwordHash;
    account.passwordVersion += 1;
    if ('hasPassword' in account.user) account.user.hasPassword = passwordHash !== null;
    await tx.execute(`UPDATE ${this.table} SET password_hash = ?, password_version = ? WHERE id = ?`, [
      passwordHash,
      account.passwordVersion,
      account.user.id,
    ]);
  }

  /** Stores another hash of the same password, unless the hash has changed since it was read. */
  async rehash(db: Db, id: number, oldHash: string, newHash: string): Promise<boolean> {
    const sql = `UPDATE ${this.table} SET password_hash = ? WHERE id = ? AND password_hash = ?`;
    return (await db.execute(sql, [newHash, id, oldHash])) === 1;
  }

  /** The rows of our other tables go with it, through their foreign keys. */
  async delete(tx: Transaction, user: User): Promise<void> {
    await tx.manager.delete(User, { id: user.id });
  }

  /** A statement of its own, since no engine says in a plain way which of two indexes refused a row. */
  private async giveExternalId(tx: Transaction, user: User, given: string | undefined): Promise<void> {
    const id = given ?? this.newExternalId();
    if (id === undefined) return;
    await tx.execute(`UPDATE ${this.table} SET external_id = ? WHERE id = ?`, [id, user.id]).catch((error: unknown) => {
      if (!isDuplicate(error)) throw error;
      throw given
        ? fieldError('externalId', 'external_id_taken')
        : unavailable('newExternalId answered an id that is taken.');
    });
    user.externalId = id;
  }

  private newExternalId(): string | undefined {
    const { newExternalId } = this.config;
    try {
      const id = newExternalId && readExternalId(newExternalId());
      if (newExternalId && !id) throw new Error('it must answer text of 1 to 255 characters');
      return id;
    } catch (error) {
      throw unavailable(`newExternalId failed: ${reasonOf(error)}`);
    }
  }

  private async select(db: Db, key: UserKey, lock: string): Promise<Account | undefined> {
    const [column, values] = lookUpBy(key);
    if (values.length === 0) return undefined;
    const where = values.map(() => `u.${column} = ?`).join(' OR ');
    const rows = await db.rows<UserRow & { password_hash: string | null; password_version: number }>(
      `SELECT ${this.rows.columns}, u.password_hash, u.password_version FROM ${this.table} u WHERE ${where}${lock}`,
      values,
    );
    const rank = (row: UserRow) => values.indexOf(Reflect.get(row, column));
    const [row] = rows.sort((a, b) => rank(a) - rank(b));
    return row && { user: this.rows.read(row), passwordHash: row.password_hash, passwordVersion: row.password_version };
  }
}

function found(account: Account | undefined): Account {
  if (!account) throw new AuthError('user_not_found');
  return account;
}
