import { Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import type { AuthClient } from '../../base/http/auth-client';
import { AuthEvents } from '../../core/events/auth-events';
import { KeyStore } from '../../core/keys/key.store';
import { MailboxProof } from '../../core/login/mailbox-proof';
import { Outbox } from '../../core/mail/outbox';
import type { User } from '../../core/users/user.entity';
import { UserStore } from '../../core/users/user.store';

/** Moves an account to another address. */
@Injectable()
export class NewAddress {
  constructor(
    private readonly users: UserStore,
    private readonly keys: KeyStore,
    private readonly mailbox: MailboxProof,
    private readonly outbox: Outbox,
    private readonly events: AuthEvents,
  ) {}

  /**
   * For an address whose key has come back. Where that would be an outsider's first proof, it counts as none: it is
   * usually the user on another device, who must not lose their password, and a later proof still removes an impostor's.
   */
  async applyProved(tx: Transaction, user: User, email: string, client: AuthClient): Promise<void> {
    const emailVerified = !(await this.mailbox.isByOutsider(tx, user, client));
    await this.apply(tx, user, { email, emailVerified }, client);
  }

  /** Throws `email_taken`. Keys that went to the old address stop working, and the old address is told. */
  async apply(
    tx: Transaction,
    user: User,
    address: Pick<User, 'email' | 'emailVerified'>,
    client: AuthClient,
  ): Promise<void> {
    const previousEmail = user.email;
    await this.users.update(tx, user, address);
    await this.keys.void(tx, user.id);
    // A pending account's address is unproven, and may be a stranger's.
    if (user.status !== 'pending') {
      await this.outbox.add(tx, 'email-changed', user, { to: previousEmail, params: { newEmail: user.email } });
    }
    await this.events.emit(tx, 'email.changed', { user, previousEmail }, client);
  }
}
