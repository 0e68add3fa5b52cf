import { Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import type { AuthClient } from '../../base/http/auth-client';
import { AuthEvents } from '../events/auth-events';
import { KeyStore } from '../keys/key.store';
import { type Account, UserStore } from '../users/user.store';

/** What follows when a user shows that they can read their account's mail. */
@Injectable()
export class MailboxProof {
  constructor(
    private readonly users: UserStore,
    private readonly keys: KeyStore,
    private readonly events: AuthEvents,
  ) {}

  async accept(tx: Transaction, { user }: Account, client: AuthClient): Promise<void> {
    if (user.status !== 'pending') return;
    await this.users.update(tx, user, { status: 'active' });
    await this.keys.void(tx, user.id, 'activation');
    await this.events.emit(tx, 'account.activated', { user }, client);
  }
}
