import { Injectable } from '@nestjs/common';
import { invalidField } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { type Page, type PageQuery, checkQuery, readPage } from '../../base/validation/arguments';
import { AuthEvents } from '../../core/events/auth-events';
import { KeyStore } from '../../core/keys/key.store';
import { Revocation } from '../../core/login/revocation';
import { KeyMail } from '../../core/mail/key-mail';
import { EmailPolicy } from '../../core/users/email-policy';
import type { User, UserStatus } from '../../core/users/user.entity';
import { type UserKey, UserStore } from '../../core/users/user.store';
import { EMAIL_KEY } from '../email-change/email-change.flow';
import { RESET_KEY } from '../password-login/reset.flow';
import { ACTIVATION_KEY } from '../registration/registration.mails';
import { CreationFlow, checkStatus } from './creation.flow';

export interface UserQuery extends PageQuery {
  status?: UserStatus;
}

const MAILED_KEYS = [ACTIVATION_KEY, RESET_KEY, EMAIL_KEY];

/** Finding accounts, and turning them on and off. */
@Injectable()
export class ManagementFlow {
  constructor(
    readonly creation: CreationFlow,
    private readonly users: UserStore,
    private readonly emails: EmailPolicy,
    private readonly keys: KeyStore,
    private readonly keyMail: KeyMail,
    private readonly revocation: Revocation,
    private readonly events: AuthEvents,
  ) {}

  async find(key: UserKey): Promise<User | null> {
    return (await this.users.find(key))?.user ?? null;
  }

  async list(query: UserQuery): Promise<Page<User>> {
    checkQuery(query, ['status']);
    const status = query.status === undefined ? undefined : checkStatus(query.status);
    return readPage(query, (after, count) => this.users.page(after, count, status));
  }

  isBanned(email: string): boolean {
    return this.emails.isBanned(email);
  }

  async checkKey(key: string, purpose: string, client: AuthClient): Promise<{ user: User; expiresAt: Date }> {
    const kind = MAILED_KEYS.find((kind) => kind.purpose === purpose);
    if (!kind) throw invalidField('purpose');
    const found = await this.keyMail.find(key, kind, client);
    return { user: (await found.owner()).user, expiresAt: found.expiresAt };
  }

  setStatus(userId: unknown, status: 'active' | 'disabled', client: AuthClient): Promise<User> {
    return this.users.change(userId, async (tx, { user }) => {
      if (user.status === status) return user;
      await this.users.update(tx, user, { status });
      await (status === 'active' ? this.keys.void(tx, user.id, 'activation') : this.revocation.revoke(tx, user));
      await this.events.emit(tx, status === 'active' ? 'account.enabled' : 'account.disabled', { user }, client);
      return user;
    });
  }
}
