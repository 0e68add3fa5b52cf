import { Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import { fieldError, invalidField } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AuthEvents } from '../../core/events/auth-events';
import { NewPassword } from '../../core/login/new-password';
import { PasswordService } from '../../core/password/password.service';
import { readExternalId } from '../../core/users/external-id';
import { type UpdateUserInput, UserFields } from '../../core/users/user-fields';
import { USER_STATUSES, type User, type UserStatus } from '../../core/users/user.entity';
import { UserStore } from '../../core/users/user.store';

const LONGEST_FOREIGN_HASH = 512;

export interface CreateUserInput extends UpdateUserInput {
  email: string;
  /** Your own id for the user, such as a UUID. */
  externalId?: string | null;
  /** Without this or `passwordHash`, the user chooses a password through a reset. */
  password?: string;
  /** A hash made elsewhere. It is upgraded at the first login. */
  passwordHash?: string;
  /** The salt of a legacy hash that keeps it apart. */
  passwordSalt?: string;
  /** Default `active`. */
  status?: UserStatus;
}

export function checkStatus(status: UserStatus): UserStatus {
  if (!USER_STATUSES.includes(status)) throw invalidField('status');
  return status;
}

@Injectable()
export class CreationFlow {
  constructor(
    private readonly database: Database,
    private readonly users: UserStore,
    private readonly fields: UserFields,
    private readonly passwords: PasswordService,
    private readonly newPassword: NewPassword,
    private readonly events: AuthEvents,
  ) {}

  async create(input: CreateUserInput, client: AuthClient): Promise<User> {
    const given = await this.fields.forNew(input, ['password', 'passwordHash', 'passwordSalt', 'status', 'externalId']);
    const externalId = readExternalId(input.externalId);
    if (input.externalId != null && !externalId) throw invalidField('externalId');
    const fields = { ...given, externalId, status: checkStatus(input.status ?? 'active') };
    const hash = await this.firstHash(input, fields.email, client);
    // Each unique index knows only the clean spelling.
    if (await this.users.find({ email: input.email })) throw fieldError('email', 'email_taken');
    if (externalId && (await this.users.find({ externalId }))) throw fieldError('externalId', 'external_id_taken');
    return this.database.transaction(async (tx) => {
      const { user } = await this.users.insert(tx, fields, hash);
      await this.events.emit(tx, 'account.created', { user }, client);
      return user;
    });
  }

  private async firstHash(input: CreateUserInput, email: string, client: AuthClient): Promise<string | null> {
    const { password, passwordHash, passwordSalt } = input;
    if (passwordHash === undefined)
      return password === undefined ? null : this.newPassword.hash({ password, email }, client);
    const fits = (text: unknown) => typeof text === 'string' && text.length <= LONGEST_FOREIGN_HASH;
    if (password !== undefined || !passwordHash || !fits(passwordHash)) throw invalidField('passwordHash');
    if (passwordSalt !== undefined && !fits(passwordSalt)) throw invalidField('passwordSalt');
    return this.passwords.importHash(passwordHash, passwordSalt);
  }
}
