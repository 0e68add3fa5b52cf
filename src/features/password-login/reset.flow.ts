import { Injectable } from '@nestjs/common';
import { fieldError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AccountLimits } from '../../core/blocking/account-limits';
import { AuthEvents } from '../../core/events/auth-events';
import type { KeyKind } from '../../core/keys/key.store';
import { MailboxProof } from '../../core/login/mailbox-proof';
import { NewPassword, type PasswordSet } from '../../core/login/new-password';
import { type KeyDelivery, KeyMail } from '../../core/mail/key-mail';
import type { KeyedMail } from '../../core/mail/mail-catalog';
import { MailRequests } from '../../core/mail/mail-requests';
import { PasswordService } from '../../core/password/password.service';
import type { Account } from '../../core/users/user.store';

export interface ResetPasswordInput {
  key: string;
  password: string;
  repeatPassword?: string;
}

export const RESET_KEY: KeyKind<'reset'> = {
  purpose: 'reset',
  incorrect: 'resetkey_incorrect',
  expired: 'resetkey_expired',
};

export const RESET_MAIL: KeyedMail = {
  kind: 'reset',
  suppressedWith: 'reset',
  carries: { key: RESET_KEY, lifetime: 'resetLifetime', page: 'reset-password', pageOption: 'resetPage' },
};

/** A new password by a mailed key. */
@Injectable()
export class ResetFlow {
  constructor(
    private readonly requests: MailRequests,
    private readonly keyMail: KeyMail,
    private readonly passwords: PasswordService,
    private readonly newPassword: NewPassword,
    private readonly mailbox: MailboxProof,
    private readonly limits: AccountLimits,
    private readonly events: AuthEvents,
  ) {}

  request(email: unknown, client: AuthClient): Promise<KeyDelivery> {
    return this.requests.answer(email, client, async (tx, { user }) => {
      const sent = user.status === 'disabled' ? undefined : await this.keyMail.sendIfDue(tx, RESET_MAIL, user, client);
      if (sent) await this.events.emit(tx, 'password.reset-requested', { user }, client);
      return sent;
    });
  }

  /** The key is used last, so that a refused password leaves it good. It opens no session, and so skips no factor. */
  async reset(input: ResetPasswordInput, client: AuthClient): Promise<PasswordSet> {
    const key = await this.keyMail.find(input.key, RESET_KEY, client);
    const hash = await this.hashOfNew(input, await key.owner(), client);
    return key.redeem(async (tx, account) => {
      const { user } = account;
      await this.mailbox.claim(tx, user, client);
      const set = await this.newPassword.replace(tx, account, hash, client);
      await this.mailbox.record(tx, user, client);
      await this.limits.clear(tx, [...this.limits.strangersAt(user), this.limits.currentPassword(user.id)]);
      await this.events.emit(tx, 'password.reset', { user }, client);
      return set;
    });
  }

  private async hashOfNew(input: ResetPasswordInput, { user, passwordHash }: Account, client: AuthClient) {
    const password = await this.newPassword.check({ ...input, email: user.email, field: 'password' }, client);
    if (user.status === 'active' && passwordHash !== null) {
      const { valid } = await this.passwords.verify(password, passwordHash, { upgrade: false });
      if (valid) throw fieldError('password', 'newpassword_match');
    }
    return this.passwords.hash(password);
  }
}
