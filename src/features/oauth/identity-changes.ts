import { Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import { AuthError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { readId } from '../../base/validation/arguments';
import { AuthEvents } from '../../core/events/auth-events';
import { WaysIn } from '../../core/login/ways-in';
import { Outbox } from '../../core/mail/outbox';
import type { User } from '../../core/users/user.entity';
import type { Account } from '../../core/users/user.store';
import { type Identity, IdentityStore } from './identity.store';
import type { Person } from './providers/person';
import { Providers } from './providers/providers';

const MOST_IDENTITIES = 20;

/** Changes a user's identities, with the mail and the event that say so. The user must be locked. */
@Injectable()
export class IdentityChanges {
  constructor(
    private readonly store: IdentityStore,
    private readonly providers: Providers,
    private readonly waysIn: WaysIn,
    private readonly outbox: Outbox,
    private readonly events: AuthEvents,
  ) {}

  /** One that the user has already stays as it is. */
  async link(tx: Transaction, user: User, person: Person, client: AuthClient): Promise<Identity> {
    const all = await this.store.allOf(user.id, tx);
    const known = all.find(({ issuer, subject }) => issuer === person.issuer && subject === person.subject);
    if (known) return known;
    if (all.length >= MOST_IDENTITIES) throw new AuthError('identity_limit', { params: { max: MOST_IDENTITIES } });
    const identity = await this.add(tx, user, person, client);
    await this.tellOwner(tx, 'identity-linked', user, identity);
    return identity;
  }

  /** As `link`, with no mail: for the identity that an account is made with. */
  async add(tx: Transaction, user: User, person: Person, client: AuthClient): Promise<Identity> {
    const { provider } = person;
    const identity = await this.store.add(tx, user.id, person);
    if (!identity) throw new AuthError('identity_taken', { params: { provider: this.providers.labelOf(provider) } });
    await this.events.emit(tx, 'identity.linked', { user, identityId: identity.id, provider }, client);
    return identity;
  }

  async unlink(tx: Transaction, account: Account, id: unknown, client: AuthClient): Promise<void> {
    const { user } = account;
    const identity = (await this.store.allOf(user.id, tx)).find((each) => each.id === readId(id));
    if (!identity) throw new AuthError('identity_not_found');
    await this.store.remove(tx, identity.id);
    await this.waysIn.requireOneLeft(tx, account);
    await this.tellOwner(tx, 'identity-unlinked', user, identity);
    await this.events.emit(
      tx,
      'identity.unlinked',
      { user, identityId: identity.id, provider: identity.provider },
      client,
    );
  }

  private tellOwner(tx: Transaction, kind: `identity-${'linked' | 'unlinked'}`, user: User, { provider }: Identity) {
    return this.outbox.add(tx, kind, user, { params: { provider: this.providers.labelOf(provider) } });
  }
}
