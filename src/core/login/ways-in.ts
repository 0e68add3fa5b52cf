import { Inject, Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import { AuthError } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { FEATURE_LIST } from '../../base/vocabulary';
import type { User } from '../users/user.entity';
import type { Account } from '../users/user.store';

/** Something besides a password that lets a user in. */
export interface WayIn {
  /** How many of them this user could log in with, as the options stand. */
  count(tx: Transaction, user: User, config: AuthConfig): Promise<number>;
  /** Removes those that the user has made. */
  removeAll?(tx: Transaction, user: User, config: AuthConfig): Promise<void>;
}

export interface AddsWayIn {
  wayIn?: WayIn;
}

/** All the ways in to an account, over every feature. The account must be locked. */
@Injectable()
export class WaysIn {
  private readonly ways: WayIn[];

  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    @Inject(FEATURE_LIST) features: readonly AddsWayIn[],
  ) {
    this.ways = features.flatMap(({ wayIn }) => wayIn ?? []);
  }

  /** For after a user has removed one. It throws `last_login_method`, which undoes that. */
  async requireOneLeft(tx: Transaction, { user, passwordHash }: Account): Promise<void> {
    if (passwordHash !== null) return;
    for (const way of this.ways) if ((await way.count(tx, user, this.config)) > 0) return;
    throw new AuthError('last_login_method');
  }

  async removeAllButPassword(tx: Transaction, user: User): Promise<void> {
    for (const way of this.ways) await way.removeAll?.(tx, user, this.config);
  }
}
