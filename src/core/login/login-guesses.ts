import { Injectable } from '@nestjs/common';
import type { AuthClient } from '../../base/http/auth-client';
import { AccountLimits } from '../blocking/account-limits';
import { BlockService } from '../blocking/block.service';
import { DeviceTrust } from '../sessions/device-trust';
import { ChosenFields } from '../users/chosen-fields';
import { type Account, UserStore } from '../users/user.store';

/** Whom a login names. */
export interface Claimant {
  /** The address or name, in the form that all its spellings share. */
  name: string;
  account: Account | undefined;
}

/** Counts guesses at an account's first factor. */
@Injectable()
export class LoginGuesses {
  constructor(
    private readonly users: UserStore,
    private readonly chosen: ChosenFields,
    private readonly blocks: BlockService,
    private readonly limits: AccountLimits,
    private readonly devices: DeviceTrust,
  ) {}

  /** By the address or the name that a login form's one field holds. */
  async claimantOf(input: { email?: unknown }): Promise<Claimant> {
    const typed = input.email ?? this.chosen.givenIn(input);
    const named = await this.chosen.lookUp(typed);
    if (named) return { name: named.key, account: await this.users.find({ id: named.userId }) };
    const account = await this.users.find({ email: typed });
    return { name: account?.user.email ?? (typeof typed === 'string' ? typed : ''), account };
  }

  /** With `isSpent`, the account has no guesses left, and `check` must refuse in the time and the words of a wrong one. */
  guess<T>({ name, account }: Claimant, client: AuthClient, check: (isSpent: boolean) => Promise<T>): Promise<T> {
    const standing = this.devices.standingOf(client, account);
    // A browser that has logged in to the account before has a counter that strangers cannot fill.
    const isKnown = account && standing !== undefined;
    const limit = isKnown
      ? this.limits.knownDevices(account.user.id, standing)
      : this.limits.stranger(name, account?.user);
    return this.blocks.guess(client, limit, check);
  }
}
