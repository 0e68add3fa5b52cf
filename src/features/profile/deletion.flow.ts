import { Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import type { AuthClient } from '../../base/http/auth-client';
import { AccountLimits } from '../../core/blocking/account-limits';
import { AuthEvents } from '../../core/events/auth-events';
import { Reauthentication } from '../../core/login/reauthentication';
import type { User } from '../../core/users/user.entity';
import { UserStore } from '../../core/users/user.store';

@Injectable()
export class DeletionFlow {
  constructor(
    private readonly users: UserStore,
    private readonly reauthentication: Reauthentication,
    private readonly limits: AccountLimits,
    private readonly events: AuthEvents,
  ) {}

  async deleteOwn(userId: unknown, password: unknown, client: AuthClient): Promise<void> {
    const checked = await this.reauthentication.check(userId, { password, sensitive: true }, client);
    await this.events.ask('delete', { user: checked.user }, client);
    await this.reauthentication.change(checked, (tx, { user }) => this.remove(tx, user, false, client));
  }

  force(userId: unknown, client: AuthClient): Promise<void> {
    return this.users.change(userId, (tx, { user }) => this.remove(tx, user, true, client));
  }

  private async remove(tx: Transaction, user: User, forced: boolean, client: AuthClient): Promise<void> {
    // First, so that a handler within it can remove the host's rows that point at the user.
    await this.events.emit(tx, 'account.deleted', { user, forced }, client);
    await this.users.delete(tx, user);
    await this.limits.clear(tx, this.limits.strangersAt(user));
  }
}
