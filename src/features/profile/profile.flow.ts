import { Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import type { AuthClient } from '../../base/http/auth-client';
import { storableObject } from '../../base/validation/arguments';
import { AuthEvents } from '../../core/events/auth-events';
import { ChosenFields } from '../../core/users/chosen-fields';
import { ProfilePolicy, type PublicUser } from '../../core/users/profile-policy';
import { type UpdateUserInput, UserFields } from '../../core/users/user-fields';
import type { User } from '../../core/users/user.entity';
import { type UserChanges, UserStore } from '../../core/users/user.store';
import { NewAddress } from '../email-change/new-address';

@Injectable()
export class ProfileFlow {
  constructor(
    private readonly users: UserStore,
    private readonly fields: UserFields,
    private readonly profiles: ProfilePolicy,
    private readonly chosen: ChosenFields,
    private readonly newAddress: NewAddress,
    private readonly events: AuthEvents,
  ) {}

  toPublic(user: User): PublicUser {
    return this.profiles.publicView(user);
  }

  async update(userId: unknown, input: UpdateUserInput, client: AuthClient, by: 'host' | 'user'): Promise<User> {
    this.fields.refuseUnknown(input);
    const seen = (await this.users.get(userId)).user;
    const checked = await this.fields.forChange(input, seen, by === 'host');
    const { email, emailVerified, language, profile, metadata, chosen } = checked;
    // Merged under the lock, so that parallel updates of different fields both stay.
    return this.users.change(seen.id, async (tx, { user }) => {
      if (email && email !== user.email) await this.moveTo(tx, user, { email, emailVerified }, client);
      const changes: UserChanges = {
        ...(emailVerified !== undefined && emailVerified !== user.emailVerified && { emailVerified }),
        ...(language && { language }),
        ...(profile && { profile: storableObject({ ...user.profile, ...profile }, 'profile') }),
        ...(metadata && { metadata: storableObject({ ...user.metadata, ...metadata }, 'metadata') }),
      };
      const fields = Object.keys({ ...changes, ...chosen });
      if (fields.length === 0) return user;
      if (Object.keys(changes).length > 0) await this.users.update(tx, user, changes);
      await this.chosen.store(tx, user, chosen);
      await this.events.emit(tx, 'account.updated', { user, fields }, client);
      return user;
    });
  }

  /** A proof of the old mailbox says nothing of the new one, but an account that has never had a proof still has none. */
  private moveTo(
    tx: Transaction,
    user: User,
    to: { email: string; emailVerified?: boolean | null },
    client: AuthClient,
  ) {
    const { email, emailVerified = user.emailVerified === false ? false : null } = to;
    return this.newAddress.apply(tx, user, { email, emailVerified }, client);
  }
}
