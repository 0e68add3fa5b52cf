import { Inject, Injectable } from '@nestjs/common';
import { isDeepStrictEqual } from 'node:util';
import { Database } from '../../base/database/database';
import type { Transaction } from '../../base/database/db';
import { AuthError, fieldError, hasCode } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { readFlag, storableObject } from '../../base/validation/arguments';
import { BlockService } from '../../core/blocking/block.service';
import { AuthEvents } from '../../core/events/auth-events';
import { KeyStore } from '../../core/keys/key.store';
import { NewPassword } from '../../core/login/new-password';
import { type KeyDelivery, KeyMail } from '../../core/mail/key-mail';
import { Outbox } from '../../core/mail/outbox';
import { requireAddress } from '../../core/mail/require-address';
import { timeboxed } from '../../core/mail/timebox';
import { MessageService } from '../../core/messages/message.service';
import { PasswordService } from '../../core/password/password.service';
import { EmailPolicy } from '../../core/users/email-policy';
import { ProfilePolicy } from '../../core/users/profile-policy';
import type { User } from '../../core/users/user.entity';
import { type Account, type NewUser, UserStore } from '../../core/users/user.store';

export interface RegisterInput {
  email: string;
  password: string;
  repeatPassword?: string;
  profile?: Record<string, unknown>;
}

export interface RegisterOptions {
  /** In place of `registration.activation`, for this call. */
  activation?: boolean;
  metadata?: Record<string, unknown>;
}

export interface RegisterResult extends KeyDelivery {
  /** The new account, or `null` if the address had one. Do not let the person registering see which. */
  user: User | null;
}

@Injectable()
export class RegistrationFlow {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly database: Database,
    private readonly users: UserStore,
    private readonly emails: EmailPolicy,
    private readonly profiles: ProfilePolicy,
    private readonly passwords: PasswordService,
    private readonly newPassword: NewPassword,
    private readonly blocks: BlockService,
    private readonly keys: KeyStore,
    private readonly keyMail: KeyMail,
    private readonly outbox: Outbox,
    private readonly messages: MessageService,
    private readonly events: AuthEvents,
  ) {}

  async register(input: RegisterInput, client: AuthClient, options: RegisterOptions): Promise<RegisterResult> {
    if (!this.config.registration.enabled) throw new AuthError('function_disabled');
    await this.blocks.admit(client);
    const email = await this.emails.check(input.email);
    const profile = await this.profiles.checkNew(input.profile);
    const metadata = storableObject(options.metadata ?? {}, 'metadata');
    const password = await this.newPassword.check({ ...input, email, field: 'password' }, client);
    await this.events.ask('register', { email, profile }, client);
    const fields = { email, profile, metadata, language: this.messages.match(client.language) ?? null };

    // Looked up as typed, so that it finds the account which a login with the same text would.
    if (readFlag(options.activation) ?? this.config.registration.activation) {
      return this.registerPending(input.email, { ...fields, status: 'pending' }, password, client);
    }
    if (await this.users.find({ email: input.email })) throw fieldError('email', 'email_taken');
    return this.insert({ ...fields, status: 'active' }, await this.passwords.hash(password), client);
  }

  async activate(key: unknown, client: AuthClient): Promise<User> {
    const stored = await this.blocks.guess(client, undefined, () => this.keys.find(key, 'activation'));
    return this.keys.redeem(stored, async (tx, { user }) => {
      await this.markActive(tx, user, client);
      return user;
    });
  }

  async resendActivation(email: unknown, client: AuthClient): Promise<KeyDelivery> {
    await this.blocks.admit(client);
    requireAddress(email, client);
    return timeboxed(() =>
      this.database.transaction(async (tx) => {
        const account = await this.users.lock(tx, { email });
        return account?.user.status === 'pending' ? this.invite(tx, account, client) : {};
      }),
    );
  }

  async markActive(tx: Transaction, user: User, client: AuthClient): Promise<void> {
    if (user.status !== 'pending') return;
    await this.users.update(tx, user, { status: 'active' });
    await this.keys.void(tx, user.id, 'activation');
    await this.events.emit(tx, 'account.activated', { user }, client);
  }

  /** Each path costs one hash and then one timebox, so the time taken does not tell them apart. */
  private async registerPending(
    typed: string,
    fields: NewUser,
    password: string,
    client: AuthClient,
  ): Promise<RegisterResult> {
    const existing = await this.users.find({ email: typed });
    if (existing) return { user: null, ...(await this.registerAgain(existing, fields, password, client)) };
    const hash = await this.passwords.hash(password);
    try {
      return await timeboxed(() => this.insert(fields, hash, client));
    } catch (error) {
      // A parallel registration got there first, so this one is a repeat.
      if (hasCode(error, 'email_taken')) return this.registerPending(typed, fields, password, client);
      throw error;
    }
  }

  private insert(fields: NewUser, hash: string, client: AuthClient): Promise<RegisterResult> {
    return this.database.transaction(async (tx) => {
      const { user } = await this.users.insert(tx, fields, hash);
      await this.events.emit(tx, 'account.registered', { user }, client);
      if (user.status !== 'pending') return { user };
      // A new account always gets its mail. Taking the turn makes a resend wait.
      await this.outbox.takeTurn(tx, 'activation', user.email);
      return { user, ...(await this.keyMail.send(tx, 'activation', user, client)) };
    });
  }

  private async registerAgain(seen: Account, fields: NewUser, password: string, client: AuthClient) {
    // An active account's password is never checked here, where guesses are not counted.
    const pendingHash = seen.user.status === 'pending' ? seen.passwordHash : null;
    const valid = await this.passwords.verifyOnce(password, pendingHash);
    return timeboxed(() =>
      this.database.transaction(async (tx): Promise<KeyDelivery> => {
        const account = await this.users.lock(tx, { email: seen.user.email });
        if (account?.user.status === 'pending') {
          if (!valid) await this.contest(tx, account, fields);
          return this.invite(tx, account, client);
        }
        if (account) await this.keyMail.tellOwner(tx, account.user);
        return {};
      }),
    );
  }

  /**
   * Two people claim one address, and either may be an impostor waiting for the owner to click. So nothing that
   * only one of them gave is kept, and whoever reads the mail chooses the password.
   */
  private async contest(tx: Transaction, account: Account, { profile }: NewUser): Promise<void> {
    if (account.passwordHash === null) return;
    const { user } = account;
    const agreed = Object.entries(user.profile).filter(([name, value]) => isDeepStrictEqual(value, profile[name]));
    await this.users.setPassword(tx, account, null);
    await this.users.update(tx, user, { profile: Object.fromEntries(agreed) });
    await this.keys.void(tx, user.id, 'activation');
  }

  private async invite(tx: Transaction, { user, passwordHash }: Account, client: AuthClient): Promise<KeyDelivery> {
    const sent = await this.keyMail.sendIfDue(
      tx,
      passwordHash === null ? 'choose-password' : 'activation',
      user,
      client,
    );
    if (sent) await this.events.emit(tx, 'account.activation-requested', { user }, client);
    return sent ?? {};
  }
}
