import { Injectable } from '@nestjs/common';
import type { ObjectLiteral } from 'typeorm';
import type { AuthClient } from '../../base/http/auth-client';
import type { Id, Page } from '../../base/validation/arguments';
import { warnOfMisspelt } from '../../base/validation/misspelt-fields';
import { type CompleteLoginInput, HostLogin } from '../../core/login/host-login';
import type { LoginResult } from '../../core/login/login-result';
import type { PasswordSet } from '../../core/login/new-password';
import type { KeyDelivery } from '../../core/mail/key-mail';
import type { PublicUser } from '../../core/users/profile-policy';
import type { UpdateUserInput } from '../../core/users/user-fields';
import type { User } from '../../core/users/user.entity';
import { type ChangeEmailInput, EmailChangeFlow } from '../email-change/email-change.flow';
import type { ChangePasswordInput } from '../password-login/change.flow';
import type { LoginInput, NamedLoginInput } from '../password-login/password-factor';
import { PasswordFlows } from '../password-login/password.flows';
import type { ResetPasswordInput } from '../password-login/reset.flow';
import { DeletionFlow } from '../profile/deletion.flow';
import { ProfileFlow } from '../profile/profile.flow';
import type { RegisterInput, RegisterOptions } from '../registration/applicants';
import { RegistrationFlow } from '../registration/registration.flow';
import type { RegisterResult } from '../registration/sign-ups';
import type { CreateUserInput } from './creation.flow';
import { ManagementFlow, type UserQuery } from './management.flow';

/**
 * Everything that can be done with an account, with or without HTTP. Methods throw `AuthError`.
 * Pass a `client` for blocking, for the language of mail, and for the address in events.
 */
@Injectable()
export class AccountService {
  /** @internal */
  constructor(
    private readonly registration: RegistrationFlow,
    private readonly passwords: PasswordFlows,
    private readonly hostLogin: HostLogin,
    private readonly emailChange: EmailChangeFlow,
    private readonly profiles: ProfileFlow,
    private readonly deletion: DeletionFlow,
    private readonly management: ManagementFlow,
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

  /** Answers a session and its token, or a challenge for the login's next step. */
  login(input: LoginInput | NamedLoginInput, client: AuthClient = {}): Promise<LoginResult> {
    warnOfMisspelt('AccountService.login', input, ['remember']);
    return this.passwords.factor.logIn(input, client);
  }

  /**
   * Logs in a user whom you have proved yourself, such as by single sign-on. It takes every step that follows a right
   * password, and answers as `login` does.
   */
  completeLogin(userId: Id, input: CompleteLoginInput, client: AuthClient = {}): Promise<LoginResult> {
    warnOfMisspelt('AccountService.completeLogin', input, ['remember', 'bearer', 'provedEmail']);
    return this.hostLogin.complete(userId, input, client);
  }

  requestReset(email: string, client: AuthClient = {}): Promise<KeyDelivery> {
    return this.passwords.resets.request(email, client);
  }

  resetPassword(input: ResetPasswordInput, client: AuthClient = {}): Promise<PasswordSet> {
    warnOfMisspelt('AccountService.resetPassword', input, ['repeatPassword']);
    return this.passwords.resets.reset(input, client);
  }

  /** Whose a mailed key is, without using it. A wrong key throws, and counts, as it would in use. */
  checkKey(
    key: string,
    purpose: 'activation' | 'reset' | 'email-change',
    client: AuthClient = {},
  ): Promise<{ user: User; expiresAt: Date }> {
    return this.management.checkKey(key, purpose, client);
  }

  changePassword(userId: Id, input: ChangePasswordInput, client: AuthClient = {}): Promise<PasswordSet> {
    warnOfMisspelt('AccountService.changePassword', input, ['repeatPassword', 'keepSessionId']);
    return this.passwords.changes.change(userId, input, client);
  }

  /** Mails a key to the new address. The change happens at `confirmEmail`. */
  changeEmail(userId: Id, input: ChangeEmailInput, client: AuthClient = {}): Promise<KeyDelivery> {
    return this.emailChange.request(userId, input, client);
  }

  confirmEmail(key: string, client: AuthClient = {}): Promise<User> {
    return this.emailChange.confirm(key, client);
  }

  /** A user deletes their own account. One who has no password needs a fresh session in its place. */
  deleteAccount(userId: Id, password: string | undefined, client: AuthClient = {}): Promise<void> {
    return this.deletion.deleteOwn(userId, password, client);
  }

  /** Makes an account without mail, and without the ban lists. */
  create(input: CreateUserInput, client: AuthClient = {}): Promise<User> {
    return this.management.creation.create(input, client);
  }

  update(userId: Id, changes: UpdateUserInput, client: AuthClient = {}): Promise<User> {
    return this.profiles.update(userId, changes, client, 'host');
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
    return this.passwords.changes.force(userId, password, client);
  }

  forceDelete(userId: Id, client: AuthClient = {}): Promise<void> {
    return this.deletion.force(userId, client);
  }

  findById<Profile extends ObjectLiteral = Record<string, unknown>>(id: Id): Promise<User<Profile> | null> {
    return this.management.find({ id }) as Promise<User<Profile> | null>;
  }

  findByEmail<Profile extends ObjectLiteral = Record<string, unknown>>(email: string): Promise<User<Profile> | null> {
    return this.management.find({ email }) as Promise<User<Profile> | null>;
  }

  findByExternalId<Profile extends ObjectLiteral = Record<string, unknown>>(
    externalId: string,
  ): Promise<User<Profile> | null> {
    return this.management.find({ externalId }) as Promise<User<Profile> | null>;
  }

  async isEmailTaken(email: string): Promise<boolean> {
    return (await this.findByEmail(email)) !== null;
  }

  isEmailBanned(email: string): boolean {
    return this.management.isBanned(email);
  }

  /** Whether this is the user's password. Nothing is counted, so guard a route that calls it with `BlockGuard`. */
  comparePassword(userId: Id, password: string): Promise<boolean> {
    return this.passwords.changes.matches(userId, password);
  }

  /** A user as our replies show one: without `metadata`, and with the declared profile fields alone. */
  toPublic<Profile extends ObjectLiteral = Record<string, unknown>>(user: User<Profile>): PublicUser<Profile> {
    return this.profiles.toPublic(user) as PublicUser<Profile>;
  }
}
