import { Injectable } from '@nestjs/common';
import { AuthError, fieldError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AccountLimits } from '../blocking/account-limits';
import { BlockService } from '../blocking/block.service';
import { PasswordService } from '../password/password.service';
import { type Account, type AccountWork, UserStore } from '../users/user.store';

/** Asks a logged-in user for their password again, before a change that a stolen session must not make. */
@Injectable()
export class Reauthentication {
  constructor(
    private readonly users: UserStore,
    private readonly passwords: PasswordService,
    private readonly blocks: BlockService,
    private readonly limits: AccountLimits,
  ) {}

  /** Throws `password_incorrect`, and counts that as a failure. */
  async check(userId: unknown, password: unknown, client: AuthClient, field = 'password'): Promise<Account> {
    const account = await this.users.get(userId);
    await this.blocks.guess(client, this.limits.currentPassword(account.user.id), async () => {
      const { valid } = await this.passwords.verify(password, account.passwordHash, { upgrade: false });
      if (!valid) throw fieldError(field, 'password_incorrect');
    });
    return account;
  }

  /** Runs `work` with the account locked, provided that the password checked is still the account's. */
  change<T>(checked: Account, work: AccountWork<T>): Promise<T> {
    return this.users.change(checked.user.id, (tx, account) => {
      if (account.passwordVersion !== checked.passwordVersion) throw new AuthError('password_incorrect');
      if (account.user.status === 'disabled') throw new AuthError('account_disabled');
      return work(tx, account);
    });
  }
}
