import { Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import { fieldError, invalidField } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { Outbox } from '../mail/outbox';
import { PasswordService } from '../password/password.service';
import { DeviceTrust } from '../sessions/device-trust';
import type { User } from '../users/user.entity';
import { type Account, UserStore } from '../users/user.store';
import { Revocation } from './revocation';

interface Choice {
  password: unknown;
  repeatPassword?: unknown;
  email: string;
  /** The name under which errors about the password are listed. Default `password`. */
  field?: string;
}

export interface PasswordSet {
  user: User;
  /** Lets this client log in even while the account is under attack. */
  deviceToken: string;
}

export const samePassword = (a: string, b: unknown): boolean =>
  typeof b === 'string' && a.normalize('NFC') === b.normalize('NFC');

/** What every flow that sets a password has in common. */
@Injectable()
export class NewPassword {
  constructor(
    private readonly passwords: PasswordService,
    private readonly users: UserStore,
    private readonly revocation: Revocation,
    private readonly devices: DeviceTrust,
    private readonly outbox: Outbox,
  ) {}

  /** Answers the password if it may be used. */
  async check({ password, repeatPassword, email, field = 'password' }: Choice, client: AuthClient): Promise<string> {
    if (typeof password !== 'string') throw invalidField(field, password == null ? 'field_required' : 'field_invalid');
    if (repeatPassword != null && !samePassword(password, repeatPassword)) {
      throw fieldError('repeatPassword', 'password_nomatch');
    }
    await this.passwords.assertAcceptable(password, { email, field, ip: client.ip });
    return password;
  }

  /** As `check`, and answers the password's hash. */
  async hash(choice: Choice, client: AuthClient): Promise<string> {
    return this.passwords.hash(await this.check(choice, client));
  }

  /**
   * Stores the hash, and ends all that the old password opened: keys, challenges, and every session but one.
   * The owner is mailed, unless it is a first password that nobody set from a session.
   */
  async replace(
    tx: Transaction,
    account: Account,
    hash: string,
    client: AuthClient,
    keepSession?: number,
  ): Promise<PasswordSet> {
    const { user } = account;
    const isNews = (account.passwordHash !== null || keepSession !== undefined) && user.status !== 'pending';
    await this.users.setPassword(tx, account, hash);
    await this.revocation.revoke(tx, user, keepSession);
    if (isNews) await this.outbox.add(tx, 'password-changed', user);
    return { user, deviceToken: this.devices.tokenFor(client, account) };
  }
}
