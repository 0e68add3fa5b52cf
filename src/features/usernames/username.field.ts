import { Inject, Injectable } from '@nestjs/common';
import { Keyring } from '../../base/crypto/keyring';
import { Database } from '../../base/database/database';
import type { Transaction } from '../../base/database/db';
import { fieldError, invalidField } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { isBlank } from '../../base/options/environment-text';
import type { Choosing, ChosenField } from '../../core/users/chosen-fields';
import type { User, UserStatus } from '../../core/users/user.entity';
import { checkUsername, isReserved, usernameKey } from './username-rules';

interface NameRow {
  user_id: number | null;
  held_for: string | null;
  expires_at: string | number | null;
  status: UserStatus | null;
  created_at: string | number | null;
}

const taken = () => fieldError('username', 'username_taken');

/**
 * Who has which name. A registration holds its name for as long as its key lasts, whether or not it made an account:
 * otherwise asking for the same name again would show that the address had been free.
 */
@Injectable()
export class UsernameField implements ChosenField {
  readonly name = 'username';
  readonly keyOf = usernameKey;
  private readonly table: string;

  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly database: Database,
    private readonly keyring: Keyring,
  ) {
    this.table = database.tables.usernames.sql;
  }

  check(given: unknown, { user, byHost }: Choosing): string | null | undefined {
    const options = this.config.usernames;
    if (!options || (user && (given === undefined || given === user.username))) return undefined;
    if (given == null || isBlank(given)) {
      // An account from before the option may go on without one.
      if (user && !user.username) return undefined;
      if (options.required && !byHost) throw invalidField('username', 'field_required');
      return user ? null : undefined;
    }
    if (typeof given !== 'string') throw invalidField('username');
    const name = checkUsername(given, options);
    const isOwn = usernameKey(name) === usernameKey(user?.username);
    if (!byHost && !isOwn && isReserved(name, options.reserved)) throw fieldError('username', 'username_reserved');
    return name;
  }

  async store(tx: Transaction, user: User, name: string | null): Promise<void> {
    await tx.execute(`DELETE FROM ${this.table} WHERE user_id = ?`, [user.id]);
    if (name !== null) {
      const holder = this.holderFor(user.email);
      await this.free(tx, name, (row) => row.user_id === null && row.held_for === holder);
      const isRegistering = user.status === 'pending' && user.emailVerified === false;
      if (!(await this.insert(tx, name, [user.id, isRegistering ? holder : null, null]))) throw taken();
    }
    user.username = name;
  }

  async hold(tx: Transaction, email: string, name: string): Promise<void> {
    const holder = this.holderFor(email);
    await this.free(tx, name);
    if (await this.insert(tx, name, [null, holder, this.endOfHold(Date.now())])) return;
    // Registering again is no fault. But an active account's name is refused, or it would show whose address this is.
    const row = await this.rowOf(tx, name);
    if (row?.held_for !== holder || (row.status ?? 'pending') !== 'pending') throw taken();
  }

  async dropUnless(tx: Transaction, user: User, rivals: string | null | undefined): Promise<void> {
    if (!user.username || usernameKey(rivals) === usernameKey(user.username)) return;
    const sql = `UPDATE ${this.table} SET user_id = NULL, expires_at = ? WHERE user_id = ?`;
    await tx.execute(sql, [this.endOfHold(user.createdAt.getTime()), user.id]);
    user.username = null;
  }

  async ownerOf(key: string): Promise<number | undefined> {
    const sql = `SELECT user_id FROM ${this.table} WHERE name_key = ?`;
    const [row] = await this.database.read((db) => db.rows<Pick<NameRow, 'user_id'>>(sql, [key]));
    return row?.user_id ?? undefined;
  }

  /** Deletes the name's row if its hold has run out, or if `alsoIf` says so. */
  private async free(tx: Transaction, name: string, alsoIf?: (row: NameRow) => boolean): Promise<void> {
    const row = await this.rowOf(tx, name);
    if (!row?.held_for) return;
    const end = row.status === 'pending' ? this.endOfHold(Number(row.created_at)) : Number(row.expires_at ?? Infinity);
    if (end > Date.now() && !alsoIf?.(row)) return;
    // Only the row that was judged, and not one that a parallel request has put in its place.
    const same = 'name_key = ? AND held_for = ? AND COALESCE(user_id, 0) = ?';
    await tx.execute(`DELETE FROM ${this.table} WHERE ${same}`, [usernameKey(name), row.held_for, row.user_id ?? 0]);
  }

  /** The primary key decides, so parallel requests cannot both win. */
  private insert(
    tx: Transaction,
    name: string,
    rest: [userId: number | null, heldFor: string | null, end: number | null],
  ) {
    const into = `${this.table} (name_key, name, user_id, held_for, expires_at) VALUES (?, ?, ?, ?, ?)`;
    return tx.insertIfNew(into, [usernameKey(name), name, ...rest]);
  }

  private async rowOf(tx: Transaction, name: string): Promise<NameRow | undefined> {
    const [row] = await tx.rows<NameRow>(
      `SELECT n.user_id, n.held_for, n.expires_at, u.status, u.created_at FROM ${this.table} n ` +
        `LEFT JOIN ${this.database.tables.users.sql} u ON u.id = n.user_id WHERE n.name_key = ?`,
      [usernameKey(name)],
    );
    return row;
  }

  private holderFor(email: string): string {
    return this.keyring.sign('username', email);
  }

  private endOfHold(start: number): number {
    return this.config.keys.activationLifetime.after(start).getTime();
  }
}
