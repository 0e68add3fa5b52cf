import { Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import { fieldError, invalidField } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { FactorStore } from '../../features/two-factor/factor.store';
import { KeyStore } from '../keys/key.store';
import { Outbox } from '../mail/outbox';
import { PasswordService } from '../password/password.service';
import { SessionStore } from '../sessions/session.store';
import { type Account, UserStore } from '../users/user.store';

interface Choice {
  password: unknown;
  repeatPassword?: unknown;
  email: string;
  /** The name under which errors about the password are listed. Default `password`. */
  field?: string;
}

export const samePassword = (a: string, b: unknown): boolean =>
  typeof b === 'string' && a.normalize('NFC') === b.normalize('NFC');

/** What every flow that sets a password has in common. */
@Injectable()
export class NewPassword {
  constructor(
    private readonly passwords: PasswordService,
    private readonly users: UserStore,
    private readonly keys: KeyStore,
    private readonly sessions: SessionStore,
    private readonly factors: FactorStore,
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

  /** Stores the hash, and ends all that the old password opened: keys, challenges, and every session but one. */
  async replace(tx: Transaction, account: Account, hash: string, keepSession?: number): Promise<void> {
    const { user } = account;
    const hadOne = account.passwordHash !== null && user.status !== 'pending';
    await this.users.setPassword(tx, account, hash);
    await this.keys.void(tx, user.id);
    await this.sessions.endAll(tx, user.id, keepSession);
    // A set-up that was begun with the old password may be an intruder's.
    if (!user.twoFactorEnabled) await this.factors.remove(tx, user.id);
    if (hadOne) await this.outbox.add(tx, 'password-changed', user);
  }
}
