import { Inject, Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import type { Transaction } from '../../base/database/db';
import { hasCode } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { AuthEvents } from '../../core/events/auth-events';
import { NewDetails } from '../../core/users/new-details';
import type { User } from '../../core/users/user.entity';
import { UserStore } from '../../core/users/user.store';
import { IdentityChanges } from './identity-changes';
import { IdentityFactor } from './identity-factor';
import type { Person } from './providers/person';

export const isRegistrationOpen = ({ oauth, registration, routes }: AuthConfig): boolean =>
  oauth && (oauth.register ?? (registration.enabled && !routes.disable.includes('register')));

/** Makes the account of somebody whom a provider has proved. */
@Injectable()
export class Newcomers {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly database: Database,
    private readonly users: UserStore,
    private readonly details: NewDetails,
    private readonly factor: IdentityFactor,
    private readonly changes: IdentityChanges,
    private readonly events: AuthEvents,
  ) {}

  requireOpen(person: Person): void {
    if (!isRegistrationOpen(this.config)) throw this.factor.refusal('oauth_not_linked', person);
  }

  /** Answers the address in its canonical form. */
  async check(email: unknown, given: object, client: AuthClient): Promise<string> {
    return (await this.details.check({ ...given, email }, client)).email;
  }

  /** The person's address must be proved. `alsoWrite` runs in the account's transaction. */
  async register(
    person: Person,
    given: object,
    client: AuthClient,
    alsoWrite?: (tx: Transaction) => Promise<void>,
  ): Promise<User> {
    this.requireOpen(person);
    const details = await this.details.check({ ...given, email: person.email }, client);
    await this.events.ask('register', { email: details.email, profile: details.profile }, client);
    try {
      return await this.database.transaction(async (tx) => {
        await alsoWrite?.(tx);
        const fields = { ...details, status: 'active', emailVerified: true, metadata: {} } as const;
        const { user } = await this.users.insert(tx, fields, null);
        await this.events.emit(tx, 'account.registered', { user }, client);
        await this.changes.add(tx, user, person, client);
        return user;
      });
    } catch (error) {
      throw hasCode(error, 'email_taken') ? this.factor.refusal('oauth_email_taken', person) : error;
    }
  }
}
