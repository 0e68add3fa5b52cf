import { Injectable } from '@nestjs/common';
import { AuthError, fieldError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AuthEvents } from '../../core/events/auth-events';
import { type KeyKind, KeyStore } from '../../core/keys/key.store';
import { Reauthentication } from '../../core/login/reauthentication';
import { type KeyDelivery, KeyMail } from '../../core/mail/key-mail';
import type { KeyedMail } from '../../core/mail/mail-catalog';
import { timeboxed } from '../../core/mail/timebox';
import { EmailPolicy } from '../../core/users/email-policy';
import type { User } from '../../core/users/user.entity';
import { UserStore } from '../../core/users/user.store';
import { NewAddress } from './new-address';

export interface ChangeEmailInput {
  email: string;
  /** An account that has none needs a fresh session in its place. */
  password?: string;
}

export const EMAIL_KEY: KeyKind<'email-change'> = {
  purpose: 'email-change',
  incorrect: 'emailkey_incorrect',
  expired: 'emailkey_expired',
};

export const CONFIRM_MAIL: KeyedMail = {
  kind: 'confirm-email',
  carries: { key: EMAIL_KEY, lifetime: 'activationLifetime', page: 'confirm-email', pageOption: 'confirmEmailPage' },
};

@Injectable()
export class EmailChangeFlow {
  constructor(
    private readonly users: UserStore,
    private readonly emails: EmailPolicy,
    private readonly reauthentication: Reauthentication,
    private readonly keys: KeyStore,
    private readonly keyMail: KeyMail,
    private readonly newAddress: NewAddress,
    private readonly events: AuthEvents,
  ) {}

  /** All that the asker can see, their older key and their activity included, is the same for an address in use. */
  async request(userId: unknown, input: ChangeEmailInput, client: AuthClient): Promise<KeyDelivery> {
    const checked = await this.reauthentication.check(userId, { password: input.password, sensitive: true }, client);
    const newEmail = await this.emails.check(input.email);
    if (newEmail === checked.user.email) throw fieldError('email', 'newemail_match');
    return timeboxed(() =>
      this.reauthentication.change(checked, async (tx, { user }) => {
        await this.events.emit(tx, 'email.change-requested', { user, newEmail }, client);
        const older = await this.keys.pending(tx, user.id, 'email-change');
        if (older && older.payload.email !== newEmail) await this.keys.void(tx, user.id, 'email-change');
        const owner = await this.users.lock(tx, { email: newEmail });
        if (!owner) return (await this.keyMail.sendIfDue(tx, CONFIRM_MAIL, user, client, newEmail)) ?? {};
        await this.keyMail.tellOwner(tx, owner.user);
        return {};
      }),
    );
  }

  async confirm(key: unknown, client: AuthClient): Promise<User> {
    const found = await this.keyMail.find(key, EMAIL_KEY, client);
    const { email } = found.payload;
    if (!email) throw new AuthError('emailkey_incorrect');
    return found.redeem(async (tx, { user }) => {
      await this.newAddress.applyProved(tx, user, email, client);
      return user;
    });
  }
}
