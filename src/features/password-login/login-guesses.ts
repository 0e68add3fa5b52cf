import { Injectable } from '@nestjs/common';
import type { AuthClient } from '../../base/http/auth-client';
import { AccountLimits } from '../../core/blocking/account-limits';
import { BlockService } from '../../core/blocking/block.service';
import { DeviceTrust } from '../../core/sessions/device-trust';
import type { Account } from '../../core/users/user.store';

/** Counts guesses at an account's password. */
@Injectable()
export class LoginGuesses {
  constructor(
    private readonly blocks: BlockService,
    private readonly limits: AccountLimits,
    private readonly devices: DeviceTrust,
  ) {}

  /** A browser that has logged in to the account before has a counter that strangers cannot fill. */
  guess<T>(email: unknown, account: Account | undefined, client: AuthClient, check: () => Promise<T>): Promise<T> {
    const knownVersion = this.devices.versionKnownTo(client, account);
    const limit =
      account && knownVersion !== undefined
        ? this.limits.knownDevices(account.user.id, knownVersion === account.passwordVersion ? knownVersion : 'earlier')
        : this.limits.login(account?.user.email ?? (typeof email === 'string' ? email : ''));
    return this.blocks.guess(client, limit, check);
  }
}
