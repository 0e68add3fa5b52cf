import { Injectable } from '@nestjs/common';
import { invalidField } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import type { Id, Page } from '../../base/validation/arguments';
import { warnOfMisspelt } from '../../base/validation/misspelt-fields';
import { BlockService } from '../../core/blocking/block.service';
import { KeyStore } from '../../core/keys/key.store';
import { type LoginInput, type LoginResult, LoginService } from '../../core/login/login.service';
import type { KeyDelivery } from '../../core/mail/key-mail';
import { EmailPolicy } from '../../core/users/email-policy';
import { ProfilePolicy, type PublicUser } from '../../core/users/profile-policy';
import type { User } from '../../core/users/user.entity';
import { UserStore } from '../../core/users/user.store';
import { EmailChangeFlow, type ChangeEmailInput } from '../email-change/email-change.flow';
import {
  type ChangePasswordInput,
  PasswordFlow,
  type PasswordSet,
  type ResetPasswordInput,
} from '../password-login/password.flow';
import {
  type RegisterInput,
  type RegisterOptions,
  type RegisterResult,
  RegistrationFlow,
} from '../registration/registration.flow';
import { type CreateUserInput, ManagementFlow, type UpdateUserInput, type UserQuery } from './management.flow';

const MAILED_PURPOSES = ['activation', 'reset', 'email-change'] as const;

/**
 * Everything that can be done with an account, with or without HTTP. Methods throw `AuthError`.
 * Pass a `client` for blocking, for the language of mail, and for the address in events.
 */
@Injectable()
export class AccountService {
  /** @internal */
  constructor(
    private readonly registration: RegistrationFlow,
    private readonly logins: LoginService,
    private readonly passwords: PasswordFlow,
    private readonly emailChange: EmailChangeFlow,
    private readonly management: ManagementFlow,
    private readonly users: UserStore,
    private readonly emails: EmailPolicy,
    private readonly profiles: ProfilePolicy,
    private readonly keys: KeyStore,
    private readonly blocks: BlockService,
  ) {}

  register(input: RegisterInput, client: AuthClient = {}, options: RegisterOptions = {}): Promise<RegisterResult> {
    warnOfMisspelt('AccountService.register', input, ['repeatPassword', 'profile']);
    warnOfMisspelt('AccountService.register', options, ['activation', 'metadata']);
    return this.registration.register(input, client, options);
  }

  activate(key: string, client: AuthClient = {}): Promise<User> {
    return this.registration.activate(key, client);
  }

  resendActivation(email: string, client: AuthClient = {}): Promise<KeyDelivery> {
    return this.registration.resendActivation(email, client);
  }

  /** Answers a session and its token, or a challenge for the second factor. */
  login(input: LoginInput, client: AuthClient = {}): Promise<LoginResult> {
    warnOfMisspelt('AccountService.login', input, ['remember']);
    return this.logins.login(input, client);
  }

  requestReset(email: string, client: AuthClient = {}): Promise<KeyDelivery> {
    return this.passwords.requestReset(email, client);
  }

  resetPassword(input: ResetPasswordInput, client: AuthClient = {}): Promise<PasswordSet> {
    warnOfMisspelt('AccountService.resetPassword', input, ['repeatPassword']);
    return this.passwords.reset(input, client);
  }

  /** Whose a mailed key is, without using it. A wrong key throws, and counts, as it would in use. */
  async checkKey(
    key: string,
    purpose: (typeof MAILED_PURPOSES)[number],
    client: AuthClient = {},
  ): Promise<{ user: User; expiresAt: Date }> {
    if (!MAILED_PURPOSES.includes(purpose)) throw invalidField('purpose');
    const stored = await this.blocks.guess(client, undefined, () => this.keys.find(key, purpose));
    return { user: (await this.keys.ownerOf(stored)).user, expiresAt: stored.expiresAt };
  }

  changePassword(userId: Id, input: ChangePasswordInput, client: AuthClient = {}): Promise<PasswordSet> {
    warnOfMisspelt('AccountService.changePassword', input, ['repeatPassword', 'keepSessionId']);
    return this.passwords.change(userId, input, client);
  }

  /** Mails a key to the new address. The change happens at `confirmEmail`. */
  changeEmail(userId: Id, input: ChangeEmailInput, client: AuthClient = {}): Promise<KeyDelivery> {
    return this.emailChange.request(userId, input, client);
  }

  confirmEmail(key: string, client: AuthClient = {}): Promise<User> {
    return this.emailChange.confirm(key, client);
  }

  /** A user deletes their own account. */
  deleteAccount(userId: Id, password: string, client: AuthClient = {}): Promise<void> {
    return this.management.deleteOwn(userId, password, client);
  }

  /** Makes an account without mail, and without the ban lists. */
  create(input: CreateUserInput, client: AuthClient = {}): Promise<User> {
    return this.management.create(input, client);
  }

  update(userId: Id, changes: UpdateUserInput, client: AuthClient = {}): Promise<User> {
    return this.management.update(userId, changes, client);
  }

  /** Accounts in the order of their ids. */
  list(query: UserQuery = {}): Promise<Page<User>> {
    return this.management.list(query);
  }

  /** Ends the account's sessions and voids its keys. */
  disable(userId: Id, client: AuthClient = {}): Promise<User> {
    return this.management.setStatus(userId, 'disabled', client);
  }

  /** Makes a disabled or pending account active. */
  enable(userId: Id, client: AuthClient = {}): Promise<User> {
    return this.management.setStatus(userId, 'active', client);
  }

  /** Sets a password without the old one. The policy applies, and all sessions end. */
  setPassword(userId: Id, password: string, client: AuthClient = {}): Promise<User> {
    return this.passwords.force(userId, password, client);
  }

  forceDelete(userId: Id, client: AuthClient = {}): Promise<void> {
    return this.management.forceDelete(userId, client);
  }

  async findById(id: Id): Promise<User | null> {
    return (await this.users.find({ id }))?.user ?? null;
  }

  async findByEmail(email: string): Promise<User | null> {
    return (await this.users.find({ email }))?.user ?? null;
  }

  async isEmailTaken(email: string): Promise<boolean> {
    return (await this.findByEmail(email)) !== null;
  }

  isEmailBanned(email: string): boolean {
    return this.emails.isBanned(email);
  }

  /** Whether this is the user's password. Nothing is counted, so guard a route that calls it with `BlockGuard`. */
  comparePassword(userId: Id, password: string): Promise<boolean> {
    return this.passwords.matches(userId, password);
  }

  /** A user as our replies show one: without `metadata`, and with the declared profile fields alone. */
  toPublic(user: User): PublicUser {
    return this.profiles.publicView(user);
  }
}
