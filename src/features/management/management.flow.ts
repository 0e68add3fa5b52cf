import { Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import type { Transaction } from '../../base/database/db';
import { fieldError, invalidField } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import {
  type Page,
  type PageQuery,
  checkQuery,
  readPage,
  refuseUnknown,
  storableObject,
} from '../../base/validation/arguments';
import { AccountLimits } from '../../core/blocking/account-limits';
import { AuthEvents } from '../../core/events/auth-events';
import { KeyStore } from '../../core/keys/key.store';
import { NewPassword } from '../../core/login/new-password';
import { Reauthentication } from '../../core/login/reauthentication';
import { MessageService } from '../../core/messages/message.service';
import { PasswordService } from '../../core/password/password.service';
import { SessionStore } from '../../core/sessions/session.store';
import { spellingsOf } from '../../core/users/email-address';
import { EmailPolicy } from '../../core/users/email-policy';
import { ProfilePolicy } from '../../core/users/profile-policy';
import { USER_STATUSES, type User, type UserStatus } from '../../core/users/user.entity';
import { type UserChanges, UserStore } from '../../core/users/user.store';
import { EmailChangeFlow } from '../email-change/email-change.flow';

const LONGEST_FOREIGN_HASH = 512;

export interface UpdateUserInput {
  /** Takes effect at once, with no confirmation. */
  email?: string;
  /** Merged into the profile, field by field. */
  profile?: Record<string, unknown>;
  /** Merged into the metadata, field by field. A field set to `undefined` is removed. */
  metadata?: Record<string, unknown>;
  language?: string;
}

export interface CreateUserInput extends UpdateUserInput {
  email: string;
  /** Without this or `passwordHash`, the user chooses a password through a reset. */
  password?: string;
  /** A hash made elsewhere. It is upgraded at the first login. */
  passwordHash?: string;
  /** The salt of a legacy hash that keeps it apart. */
  passwordSalt?: string;
  /** Default `active`. */
  status?: UserStatus;
}

export interface UserQuery extends PageQuery {
  status?: UserStatus;
}

const UPDATE_FIELDS = ['email', 'profile', 'metadata', 'language'];
const CREATE_FIELDS = [...UPDATE_FIELDS, 'password', 'passwordHash', 'passwordSalt', 'status'];

function checkStatus(status: UserStatus): UserStatus {
  if (!USER_STATUSES.includes(status)) throw invalidField('status');
  return status;
}

/** Creating, changing and removing accounts. */
@Injectable()
export class ManagementFlow {
  constructor(
    private readonly database: Database,
    private readonly users: UserStore,
    private readonly emails: EmailPolicy,
    private readonly profiles: ProfilePolicy,
    private readonly passwords: PasswordService,
    private readonly newPassword: NewPassword,
    private readonly reauthentication: Reauthentication,
    private readonly emailChange: EmailChangeFlow,
    private readonly sessions: SessionStore,
    private readonly keys: KeyStore,
    private readonly limits: AccountLimits,
    private readonly messages: MessageService,
    private readonly events: AuthEvents,
  ) {}

  async create(input: CreateUserInput, client: AuthClient): Promise<User> {
    refuseUnknown(input, CREATE_FIELDS);
    const fields = {
      email: this.emails.parse(input.email).canonical,
      status: checkStatus(input.status ?? 'active'),
      language: input.language === undefined ? null : this.checkLanguage(input.language),
      profile: await this.profiles.checkChanges(input.profile ?? {}, {}),
      metadata: storableObject(input.metadata ?? {}, 'metadata'),
    };
    const hash = await this.firstHash(input, fields.email, client);
    // The unique index knows only the clean spelling.
    if (await this.users.find({ email: input.email })) throw fieldError('email', 'email_taken');
    return this.database.transaction(async (tx) => {
      const { user } = await this.users.insert(tx, fields, hash);
      await this.events.emit(tx, 'account.created', { user }, client);
      return user;
    });
  }

  async update(userId: unknown, input: UpdateUserInput, client: AuthClient): Promise<User> {
    refuseUnknown(input, UPDATE_FIELDS);
    const seen = (await this.users.get(userId)).user;
    // A form that sends the stored address back changes nothing, even if that is not in the clean spelling.
    const isSame = input.email === undefined || spellingsOf(input.email)[0] === seen.email;
    const email = isSame ? undefined : this.emails.parse(input.email).canonical;
    const language = input.language === undefined ? undefined : this.checkLanguage(input.language);
    const profile =
      input.profile === undefined ? undefined : await this.profiles.checkChanges(input.profile, seen.profile);
    const metadata = input.metadata === undefined ? undefined : storableObject(input.metadata, 'metadata');
    // Merged under the lock, so that parallel updates of different fields both stay.
    return this.users.change(seen.id, async (tx, { user }) => {
      const changes: UserChanges = {
        ...(language && { language }),
        ...(profile && { profile: storableObject({ ...user.profile, ...profile }, 'profile') }),
        ...(metadata && { metadata: storableObject({ ...user.metadata, ...metadata }, 'metadata') }),
      };
      const fields = Object.keys(changes);
      if (email && email !== user.email) await this.emailChange.apply(tx, user, email, client);
      if (fields.length === 0) return user;
      await this.users.update(tx, user, changes);
      await this.events.emit(tx, 'account.updated', { user, fields }, client);
      return user;
    });
  }

  async list(query: UserQuery): Promise<Page<User>> {
    checkQuery(query, ['status']);
    const status = query.status === undefined ? undefined : checkStatus(query.status);
    return readPage(query, (after, count) => this.users.page(after, count, status));
  }

  setStatus(userId: unknown, status: 'active' | 'disabled', client: AuthClient): Promise<User> {
    return this.users.change(userId, async (tx, { user }) => {
      if (user.status === status) return user;
      await this.users.update(tx, user, { status });
      await this.keys.void(tx, user.id, status === 'active' ? 'activation' : undefined);
      if (status === 'disabled') await this.sessions.endAll(tx, user.id);
      await this.events.emit(tx, status === 'active' ? 'account.enabled' : 'account.disabled', { user }, client);
      return user;
    });
  }

  async deleteOwn(userId: unknown, password: unknown, client: AuthClient): Promise<void> {
    const checked = await this.reauthentication.check(userId, password, client);
    await this.events.ask('delete', { user: checked.user }, client);
    await this.reauthentication.change(checked, (tx, { user }) => this.remove(tx, user, false, client));
  }

  forceDelete(userId: unknown, client: AuthClient): Promise<void> {
    return this.users.change(userId, (tx, { user }) => this.remove(tx, user, true, client));
  }

  private async remove(tx: Transaction, user: User, forced: boolean, client: AuthClient): Promise<void> {
    await this.users.delete(tx, user);
    await this.limits.clear(tx, [this.limits.login(user.email)]);
    await this.events.emit(tx, 'account.deleted', { user, forced }, client);
  }

  private async firstHash(input: CreateUserInput, email: string, client: AuthClient): Promise<string | null> {
    const { password, passwordHash, passwordSalt } = input;
    if (passwordHash === undefined) {
      return password === undefined
        ? null
        : this.passwords.hash(await this.newPassword.check({ password, email }, client));
    }
    const fits = (text: unknown) => typeof text === 'string' && text.length <= LONGEST_FOREIGN_HASH;
    if (password !== undefined || !passwordHash || !fits(passwordHash)) throw invalidField('passwordHash');
    if (passwordSalt !== undefined && !fits(passwordSalt)) throw invalidField('passwordSalt');
    return this.passwords.importHash(passwordHash, passwordSalt);
  }

  private checkLanguage(language: string): string {
    const tag = this.messages.match(language);
    if (!tag) throw invalidField('language');
    return tag;
  }
}
