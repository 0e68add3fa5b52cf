import { Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import { fieldError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { type Id, readKeptSession } from '../../base/validation/arguments';
import { AccountLimits } from '../../core/blocking/account-limits';
import { BlockService } from '../../core/blocking/block.service';
import { AuthEvents } from '../../core/events/auth-events';
import { KeyStore } from '../../core/keys/key.store';
import { NewPassword, samePassword } from '../../core/login/new-password';
import { Reauthentication } from '../../core/login/reauthentication';
import { type KeyDelivery, KeyMail } from '../../core/mail/key-mail';
import { requireAddress } from '../../core/mail/require-address';
import { timeboxed } from '../../core/mail/timebox';
import { PasswordService } from '../../core/password/password.service';
import { DeviceTrust } from '../../core/sessions/device-trust';
import type { User } from '../../core/users/user.entity';
import { UserStore } from '../../core/users/user.store';
import { RegistrationFlow } from '../registration/registration.flow';

export interface ResetPasswordInput {
  key: string;
  password: string;
  repeatPassword?: string;
}

export interface ChangePasswordInput {
  currentPassword: string;
  newPassword: string;
  repeatPassword?: string;
  /** The session that stays. All others end. */
  keepSessionId?: Id;
}

export interface PasswordSet {
  user: User;
  /** Lets this client log in even while the account is under attack. */
  deviceToken: string;
}

@Injectable()
export class PasswordFlow {
  constructor(
    private readonly database: Database,
    private readonly users: UserStore,
    private readonly passwords: PasswordService,
    private readonly newPassword: NewPassword,
    private readonly reauthentication: Reauthentication,
    private readonly registration: RegistrationFlow,
    private readonly blocks: BlockService,
    private readonly limits: AccountLimits,
    private readonly devices: DeviceTrust,
    private readonly keys: KeyStore,
    private readonly keyMail: KeyMail,
    private readonly events: AuthEvents,
  ) {}

  async requestReset(email: unknown, client: AuthClient): Promise<KeyDelivery> {
    await this.blocks.admit(client);
    requireAddress(email, client);
    return timeboxed(() =>
      this.database.transaction(async (tx) => {
        const user = (await this.users.lock(tx, { email }))?.user;
        if (!user || user.status === 'disabled') return {};
        const sent = await this.keyMail.sendIfDue(tx, 'reset', user, client);
        if (sent) await this.events.emit(tx, 'password.reset-requested', { user }, client);
        return sent ?? {};
      }),
    );
  }

  /** The key is used last, so that a refused password leaves it good. It opens no session, and so skips no factor. */
  async reset(input: ResetPasswordInput, client: AuthClient): Promise<PasswordSet> {
    const key = await this.blocks.guess(client, undefined, () => this.keys.find(input.key, 'reset'));
    const { user, passwordHash } = await this.keys.ownerOf(key);
    const password = await this.newPassword.check({ ...input, email: user.email, field: 'password' }, client);
    if (user.status === 'active' && passwordHash !== null) {
      const { valid } = await this.passwords.verify(password, passwordHash, { upgrade: false });
      if (valid) throw fieldError('password', 'newpassword_match');
    }
    const hash = await this.passwords.hash(password);
    return this.keys.redeem(key, async (tx, account) => {
      const { user } = account;
      await this.newPassword.replace(tx, account, hash);
      await this.registration.markActive(tx, user, client);
      await this.limits.clear(tx, [this.limits.login(user.email), this.limits.currentPassword(user.id)]);
      await this.events.emit(tx, 'password.reset', { user }, client);
      return { user, deviceToken: this.devices.tokenFor(client, account) };
    });
  }

  async change(userId: unknown, input: ChangePasswordInput, client: AuthClient): Promise<PasswordSet> {
    const { currentPassword, newPassword, repeatPassword } = input;
    const keepSessionId = readKeptSession(input.keepSessionId);
    const checked = await this.reauthentication.check(userId, currentPassword, client, 'currentPassword');
    if (samePassword(currentPassword, newPassword)) throw fieldError('newPassword', 'newpassword_match');
    const choice = { password: newPassword, repeatPassword, email: checked.user.email, field: 'newPassword' };
    const hash = await this.passwords.hash(await this.newPassword.check(choice, client));
    return this.reauthentication.change(checked, async (tx, account) => {
      await this.newPassword.replace(tx, account, hash, keepSessionId);
      await this.events.emit(tx, 'password.changed', { user: account.user, forced: false }, client);
      return { user: account.user, deviceToken: this.devices.tokenFor(client, account) };
    });
  }

  async force(userId: unknown, password: unknown, client: AuthClient): Promise<User> {
    const { id, email } = (await this.users.get(userId)).user;
    const hash = await this.passwords.hash(await this.newPassword.check({ password, email }, client));
    return this.users.change(id, async (tx, account) => {
      await this.newPassword.replace(tx, account, hash);
      await this.events.emit(tx, 'password.changed', { user: account.user, forced: true }, client);
      return account.user;
    });
  }

  async matches(userId: unknown, password: unknown): Promise<boolean> {
    const account = await this.users.find({ id: userId });
    return (await this.passwords.verify(password, account?.passwordHash, { upgrade: false })).valid;
  }
}
