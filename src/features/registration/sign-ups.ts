import { Injectable } from '@nestjs/common';
import { isDeepStrictEqual } from 'node:util';
import { Database } from '../../base/database/database';
import type { Transaction } from '../../base/database/db';
import { fieldError, hasCode } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AuthEvents } from '../../core/events/auth-events';
import { KeyStore } from '../../core/keys/key.store';
import { type KeyDelivery, KeyMail } from '../../core/mail/key-mail';
import { timeboxed } from '../../core/mail/timebox';
import { PasswordService } from '../../core/password/password.service';
import { ChosenFields } from '../../core/users/chosen-fields';
import type { User } from '../../core/users/user.entity';
import { type Account, type NewUser, UserStore } from '../../core/users/user.store';
import type { Applicant } from './applicants';
import { ACTIVATION_MAIL, CHOOSE_PASSWORD_MAIL } from './registration.mails';

export interface RegisterResult extends KeyDelivery {
  /** The new account, or `null` if the address had one. Do not let the person registering see which. */
  user: User | null;
}

/** Writes a registration, and mails its key. */
@Injectable()
export class SignUps {
  constructor(
    private readonly database: Database,
    private readonly users: UserStore,
    private readonly chosen: ChosenFields,
    private readonly passwords: PasswordService,
    private readonly keys: KeyStore,
    private readonly keyMail: KeyMail,
    private readonly events: AuthEvents,
  ) {}

  async addActive({ typedEmail, fields, password }: Applicant, client: AuthClient): Promise<RegisterResult> {
    if (await this.users.find({ email: typedEmail })) throw fieldError('email', 'email_taken');
    return this.insert({ ...fields, status: 'active' }, await this.passwords.hash(password), client);
  }

  /** Each path costs one hash and then one timebox, so the time taken does not tell them apart. */
  async addPending(applicant: Applicant, client: AuthClient): Promise<RegisterResult> {
    const { typedEmail: email, fields, password } = applicant;
    const existing = await this.users.find({ email });
    if (existing) return this.repeat(existing, applicant, client);
    const hash = await this.passwords.hash(password);
    try {
      return await timeboxed(() => this.insert({ ...fields, status: 'pending' }, hash, client));
    } catch (error) {
      // A parallel registration got there first, so this one is a repeat.
      const rival = hasCode(error, 'email_taken') && (await this.users.find({ email }));
      if (rival) return this.repeat(rival, applicant, client);
      throw error;
    }
  }

  /** Mails a pending account another key, unless it is too soon. */
  async invite(tx: Transaction, { user, passwordHash }: Account, client: AuthClient): Promise<KeyDelivery | undefined> {
    const mail = passwordHash === null ? CHOOSE_PASSWORD_MAIL : ACTIVATION_MAIL;
    const sent = await this.keyMail.sendIfDue(tx, mail, user, client);
    if (sent) await this.events.emit(tx, 'account.activation-requested', { user }, client);
    return sent;
  }

  private insert(fields: NewUser, hash: string, client: AuthClient): Promise<RegisterResult> {
    return this.database.transaction(async (tx) => {
      const { user } = await this.users.insert(tx, fields, hash);
      await this.events.emit(tx, 'account.registered', { user }, client);
      if (user.status !== 'pending') return { user };
      return { user, ...(await this.keyMail.sendFirst(tx, ACTIVATION_MAIL, user, client)) };
    });
  }

  private async repeat(seen: Account, { fields, password }: Applicant, client: AuthClient): Promise<RegisterResult> {
    // An active account's password is never checked here, where guesses are not counted.
    const pendingHash = seen.user.status === 'pending' ? seen.passwordHash : null;
    const valid = await this.passwords.verifyOnce(password, pendingHash);
    const sent = await timeboxed(() =>
      this.database.transaction(async (tx) => {
        const account = await this.users.lock(tx, { email: seen.user.email });
        const isOwn = valid && account?.user.status === 'pending' && account.passwordHash === pendingHash;
        await this.chosen.hold(tx, seen.user.email, fields.chosen, isOwn ? account.user : undefined);
        if (account?.user.status === 'pending') {
          if (!valid) await this.contest(tx, account, fields);
          return this.invite(tx, account, client);
        }
        if (account) await this.keyMail.tellOwner(tx, account.user);
        return undefined;
      }),
    );
    return { user: null, ...sent };
  }

  /**
   * Two people claim one address, and either may be an impostor waiting for the owner to click. So nothing that
   * only one of them gave is kept, and whoever reads the mail chooses the password.
   */
  private async contest(tx: Transaction, account: Account, { profile, chosen }: Applicant['fields']): Promise<void> {
    if (account.passwordHash === null) return;
    const { user } = account;
    const agreed = Object.entries(user.profile).filter(([name, value]) => isDeepStrictEqual(value, profile[name]));
    await this.users.setPassword(tx, account, null);
    await this.users.update(tx, user, { profile: Object.fromEntries(agreed) });
    await this.chosen.keepAgreed(tx, user, chosen);
    await this.keys.void(tx, user.id, 'activation');
  }
}
