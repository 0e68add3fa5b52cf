import { Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import { AuthError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { LoginChallenges } from '../../core/keys/login-challenges';
import type { FirstFactor } from '../../core/login/login.flow';
import type { User } from '../../core/users/user.entity';
import { UserStore } from '../../core/users/user.store';
import { IdentityChanges } from './identity-changes';
import { IdentityStore, methodOf } from './identity.store';
import type { Person } from './providers/person';
import { Providers } from './providers/providers';

/** A user, and the identity that is to log them in. */
export interface Claim {
  user: User;
  person: Person;
  /** It is not theirs yet, and becomes so by its address if the login goes through. */
  linksByEmail?: boolean;
}

/** An identity as a first factor. */
@Injectable()
export class IdentityFactor {
  constructor(
    private readonly users: UserStore,
    private readonly store: IdentityStore,
    private readonly changes: IdentityChanges,
    private readonly providers: Providers,
    challenges: LoginChallenges,
  ) {
    challenges.finishWith = (tx, user, person, client) => this.linkByEmail(tx, user, person as Person, client);
  }

  async linkedTo(person: Person): Promise<Claim | undefined> {
    const account = await this.users.find({ id: await this.store.ownerOf(person) });
    return account && { user: account.user, person };
  }

  /**
   * Throws `oauth_email_taken` if the address has an account that it may not be linked to. An address that is not proved
   * is not looked up: anybody can give any to their provider, and would learn here which have an account.
   */
  async byEmail(person: Person): Promise<Claim | undefined> {
    const user = person.isEmailProved ? (await this.users.find({ email: person.email }))?.user : undefined;
    if (!user) return undefined;
    if (this.mayLinkByEmail(user, person)) return { user, person, linksByEmail: true };
    // A login in another tab may have just made that account.
    const linked = await this.linkedTo(person);
    if (!linked) throw this.refusal('oauth_email_taken', person);
    return linked;
  }

  /** `alsoSettle` runs in the login's transaction. */
  of({ user, person, linksByEmail }: Claim, alsoSettle?: (tx: Transaction) => Promise<void>): FirstFactor {
    const settle = async (tx: Transaction) => {
      await alsoSettle?.(tx);
      // It may have been unlinked since it was looked up.
      if (!linksByEmail && !(await this.store.recordUse(tx, user.id, person)))
        throw this.refusal('oauth_not_linked', person);
    };
    const prove = () => Promise.resolve({ user, settle });
    // Somebody who has only the mailbox, and stops at a further step, must leave no way in behind.
    const lastly = linksByEmail ? person : undefined;
    return { method: methodOf(person.provider), userId: user.id, prove, lastly, failure: 'oauth_expired' };
  }

  refusal(code: 'oauth_email_taken' | 'oauth_not_linked' | 'oauth_other_user', { provider }: Person): AuthError {
    return new AuthError(code, { params: { provider: this.providers.labelOf(provider) } });
  }

  private async linkByEmail(tx: Transaction, user: User, person: Person, client: AuthClient): Promise<void> {
    if (!this.mayLinkByEmail(user, person)) throw this.refusal('oauth_email_taken', person);
    await this.changes.link(tx, user, person, client);
    await this.store.recordUse(tx, user.id, person);
  }

  /** An account whose mailbox was never proved may be a stranger's, who is waiting for the owner to move in. */
  private mayLinkByEmail({ email, emailVerified }: User, person: Person): boolean {
    return (
      this.providers.named(person.provider).options.linkByEmail && emailVerified === true && email === person.email
    );
  }
}
