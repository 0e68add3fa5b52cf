import { Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import type { AuthClient } from '../../base/http/auth-client';
import { AuthEvents } from '../events/auth-events';
import { KeyStore } from '../keys/key.store';
import { AskingSession } from '../sessions/asking-session';
import type { User } from '../users/user.entity';
import { type Account, UserStore } from '../users/user.store';
import { Revocation } from './revocation';
import { WaysIn } from './ways-in';

/** What follows when somebody shows that they can read an account's mail. The account must be locked. */
@Injectable()
export class MailboxProof {
  constructor(
    private readonly users: UserStore,
    private readonly keys: KeyStore,
    private readonly asking: AskingSession,
    private readonly revocation: Revocation,
    private readonly waysIn: WaysIn,
    private readonly events: AuthEvents,
  ) {}

  async accept(tx: Transaction, account: Account, client: AuthClient): Promise<void> {
    if (await this.claim(tx, account.user, client)) await this.users.setPassword(tx, account, null);
    await this.record(tx, account.user, client);
  }

  /**
   * Anybody can register with an address that need not be proved, and wait for its owner to arrive. So the first proof
   * removes the ways in that were made before it. Answers whether it did; the password is left to the caller.
   */
  async claim(tx: Transaction, user: User, client: AuthClient): Promise<boolean> {
    if (!(await this.isByOutsider(tx, user, client))) return false;
    await this.revocation.revoke(tx, user);
    await this.waysIn.removeAllButPassword(tx, user);
    await this.events.emit(tx, 'account.claimed', { user }, client);
    return true;
  }

  /** Whether a proof would be the account's first, and from somebody who is not logged in to it. */
  async isByOutsider(tx: Transaction, user: User, client: AuthClient): Promise<boolean> {
    return user.emailVerified === false && !(await this.isByMember(tx, user, client));
  }

  async isByMember(tx: Transaction, user: User, client: AuthClient): Promise<boolean> {
    return !client.impersonatedId && this.asking.isOf(tx, user, client);
  }

  /** Removes nothing. On its own it is for an activation key, which vouches for the registration that it was sent for. */
  async record(tx: Transaction, user: User, client: AuthClient): Promise<void> {
    if (user.status === 'pending') {
      await this.users.update(tx, user, { status: 'active', emailVerified: true });
      await this.keys.void(tx, user.id, 'activation');
      await this.events.emit(tx, 'account.activated', { user }, client);
    } else if (!user.emailVerified) {
      await this.users.update(tx, user, { emailVerified: true });
    }
  }
}
