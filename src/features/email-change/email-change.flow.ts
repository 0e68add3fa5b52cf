import { Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import { AuthError, fieldError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { BlockService } from '../../core/blocking/block.service';
import { AuthEvents } from '../../core/events/auth-events';
import { KeyStore } from '../../core/keys/key.store';
import { Reauthentication } from '../../core/login/reauthentication';
import { type KeyDelivery, KeyMail } from '../../core/mail/key-mail';
import { Outbox } from '../../core/mail/outbox';
import { timeboxed } from '../../core/mail/timebox';
import { EmailPolicy } from '../../core/users/email-policy';
import type { User } from '../../core/users/user.entity';
import { UserStore } from '../../core/users/user.store';

export interface ChangeEmailInput {
  email: string;
  password: string;
}

@Injectable()
export class EmailChangeFlow {
  constructor(
    private readonly users: UserStore,
    private readonly emails: EmailPolicy,
    private readonly reauthentication: Reauthentication,
    private readonly blocks: BlockService,
    private readonly keys: KeyStore,
    private readonly keyMail: KeyMail,
    private readonly outbox: Outbox,
    private readonly events: AuthEvents,
  ) {}

  /** All that the asker can see, their older key and their activity included, is the same for an address in use. */
  async request(userId: unknown, input: ChangeEmailInput, client: AuthClient): Promise<KeyDelivery> {
    const checked = await this.reauthentication.check(userId, input.password, client);
    const newEmail = await this.emails.check(input.email);
    if (newEmail === checked.user.email) throw fieldError('email', 'newemail_match');
    return timeboxed(() =>
      this.reauthentication.change(checked, async (tx, { user }) => {
        await this.events.emit(tx, 'email.change-requested', { user, newEmail }, client);
        const older = await this.keys.pending(tx, user.id, 'email-change');
        if (older && older.payload.email !== newEmail) await this.keys.void(tx, user.id, 'email-change');
        const owner = await this.users.lock(tx, { email: newEmail });
        if (!owner) return (await this.keyMail.sendIfDue(tx, 'confirm-email', user, client, newEmail)) ?? {};
        await this.keyMail.tellOwner(tx, owner.user);
        return {};
      }),
    );
  }

  async confirm(key: unknown, client: AuthClient): Promise<User> {
    const stored = await this.blocks.guess(client, undefined, () => this.keys.find(key, 'email-change'));
    const { email } = stored.payload;
    if (!email) throw new AuthError('emailkey_incorrect');
    return this.keys.redeem(stored, async (tx, { user }) => {
      await this.apply(tx, user, email, client);
      return user;
    });
  }

  /** Throws `email_taken`. Keys that went to the old address stop working, and the old address is told. */
  async apply(tx: Transaction, user: User, email: string, client: AuthClient): Promise<void> {
    const previousEmail = user.email;
    await this.users.update(tx, user, { email });
    await this.keys.void(tx, user.id);
    // A pending account's address is unproven, and may be a stranger's.
    if (user.status !== 'pending') {
      await this.outbox.add(tx, 'email-changed', user, { to: previousEmail, params: { newEmail: email } });
    }
    await this.events.emit(tx, 'email.changed', { user, previousEmail }, client);
  }
}
