import { Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import type { AuthClient } from '../../base/http/auth-client';
import { AuthEvents } from '../../core/events/auth-events';
import { NewDetails } from '../../core/users/new-details';
import type { User } from '../../core/users/user.entity';
import { UserStore } from '../../core/users/user.store';
import { CodeStore, type LiveChallenge } from './code.store';

/** Makes the account of somebody who has just proved their mailbox. */
@Injectable()
export class Newcomers {
  constructor(
    private readonly database: Database,
    private readonly users: UserStore,
    private readonly details: NewDetails,
    private readonly store: CodeStore,
    private readonly events: AuthEvents,
  ) {}

  /** The code is used last, so that a refused profile leaves it good. */
  async register(found: LiveChallenge, input: { profile?: unknown }, client: AuthClient): Promise<User> {
    const details = await this.details.check({ ...input, email: found.email }, client);
    await this.events.ask('register', { email: details.email, profile: details.profile }, client);
    return this.database.transaction(async (tx) => {
      await this.store.spend(tx, found);
      const { user } = await this.users.insert(
        tx,
        { ...details, status: 'active', emailVerified: true, metadata: {} },
        null,
      );
      await this.events.emit(tx, 'account.registered', { user }, client);
      return user;
    });
  }
}
