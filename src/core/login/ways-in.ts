import { Inject, Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import type { Db, Transaction } from '../../base/database/db';
import type { Tables } from '../../base/database/tables';
import { AuthError } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import type { RouteName } from '../../base/options/routes.options';
import { FEATURES_ON } from '../../base/vocabulary';
import type { User } from '../users/user.entity';
import type { Account } from '../users/user.store';

/** Something besides a password that lets a user in. */
export interface WayIn {
  /** Its names in `Session.methods`. */
  methods(config: AuthConfig): string[];
  /** The route that logs in by it. While that is disabled, it does not count. */
  route: RouteName;
  /** The method of each one that this user could log in with. */
  of(db: Db, user: User, tables: Tables, config: AuthConfig): Promise<string[]>;
  /** Removes those that the user has made. */
  removeAll?(tx: Transaction, user: User, tables: Tables): Promise<void>;
}

export interface AddsWayIn {
  wayIn?: WayIn;
}

/** All the ways in to an account, over the features that are on. For a change, the account must be locked. */
@Injectable()
export class WaysIn {
  private readonly ways: WayIn[];
  private readonly usable: WayIn[];
  private readonly isPasswordUsable: boolean;

  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    @Inject(FEATURES_ON) features: readonly AddsWayIn[],
    private readonly database: Database,
  ) {
    const { routes } = config;
    this.ways = features.flatMap(({ wayIn }) => wayIn ?? []);
    this.usable = this.ways.filter(({ route }) => !routes.disable.includes(route));
    this.isPasswordUsable = !routes.disable.includes('login');
  }

  /** `undefined` unless a feature has added one. */
  get methods(): string[] | undefined {
    if (this.ways.length === 0) return undefined;
    return [...(this.isPasswordUsable ? ['password'] : []), ...this.usable.flatMap((way) => way.methods(this.config))];
  }

  /** One method for each way that works, such as `['password', 'passkey', 'passkey']`. */
  async of(db: Db, { user, passwordHash }: Omit<Account, 'passwordVersion'>): Promise<string[]> {
    const methods = passwordHash !== null && this.isPasswordUsable ? ['password'] : [];
    for (const way of this.usable) methods.push(...(await way.of(db, user, this.database.tables, this.config)));
    return methods;
  }

  async besidesPassword(user: User): Promise<string[]> {
    return this.usable.length === 0 ? [] : this.database.read((db) => this.of(db, { user, passwordHash: null }));
  }

  /** For after a user has removed one. It throws `last_login_method`, which undoes that. */
  async requireOneLeft(tx: Transaction, account: Account): Promise<void> {
    if ((await this.of(tx, account)).length === 0) throw new AuthError('last_login_method');
  }

  async removeAllButPassword(tx: Transaction, user: User): Promise<void> {
    for (const way of this.ways) await way.removeAll?.(tx, user, this.database.tables);
  }
}
