import { Injectable } from '@nestjs/common';
import { fieldError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { type Id, readKeptSession } from '../../base/validation/arguments';
import { AuthEvents } from '../../core/events/auth-events';
import { NewPassword, type PasswordSet, samePassword } from '../../core/login/new-password';
import { Reauthentication } from '../../core/login/reauthentication';
import { PasswordService } from '../../core/password/password.service';
import type { User } from '../../core/users/user.entity';
import { UserStore } from '../../core/users/user.store';

export interface ChangePasswordInput {
  /** An account that has none needs a fresh session in its place. */
  currentPassword?: string;
  newPassword: string;
  repeatPassword?: string;
  /** The session that stays. All others end. */
  keepSessionId?: Id;
}

/** A new password for a user who is known already. */
@Injectable()
export class ChangeFlow {
  constructor(
    private readonly users: UserStore,
    private readonly passwords: PasswordService,
    private readonly newPassword: NewPassword,
    private readonly reauthentication: Reauthentication,
    private readonly events: AuthEvents,
  ) {}

  async change(userId: unknown, input: ChangePasswordInput, client: AuthClient): Promise<PasswordSet> {
    const { currentPassword, newPassword, repeatPassword } = input;
    const keepSessionId = readKeptSession(input.keepSessionId);
    const prompt = { password: currentPassword, field: 'currentPassword', sensitive: true, sessionId: keepSessionId };
    const checked = await this.reauthentication.check(userId, prompt, client);
    if (checked.passwordHash !== null && samePassword(currentPassword ?? '', newPassword)) {
      throw fieldError('newPassword', 'newpassword_match');
    }
    const choice = { password: newPassword, repeatPassword, email: checked.user.email, field: 'newPassword' };
    const hash = await this.newPassword.hash(choice, client);
    return this.reauthentication.change(checked, async (tx, account) => {
      const set = await this.newPassword.replace(tx, account, hash, client, keepSessionId);
      await this.events.emit(tx, 'password.changed', { user: account.user, forced: false }, client);
      return set;
    });
  }

  async force(userId: unknown, password: unknown, client: AuthClient): Promise<User> {
    const { id, email } = (await this.users.get(userId)).user;
    const hash = await this.newPassword.hash({ password, email }, client);
    return this.users.change(id, async (tx, account) => {
      const { user } = await this.newPassword.replace(tx, account, hash, client);
      await this.events.emit(tx, 'password.changed', { user, forced: true }, client);
      return user;
    });
  }

  async matches(userId: unknown, password: unknown): Promise<boolean> {
    const account = await this.users.find({ id: userId });
    return (await this.passwords.verify(password, account?.passwordHash, { upgrade: false })).valid;
  }
}
