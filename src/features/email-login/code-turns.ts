import { Inject, Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { CooldownStore } from '../../core/cooldowns/cooldown.store';
import { DeviceTrust } from '../../core/sessions/device-trust';
import type { Account } from '../../core/users/user.store';

const MOST_AN_HOUR = 10;
const HOUR_MS = 60 * 60 * 1000;

/** Says when an address may be sent another code. It answers the same whether or not the address has an account. */
@Injectable()
export class CodeTurns {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly cooldowns: CooldownStore,
    private readonly devices: DeviceTrust,
  ) {}

  async take(tx: Transaction, email: string, account: Account | undefined, client: AuthClient): Promise<boolean> {
    const { resendAfter } = this.config.keys;
    if (resendAfter.milliseconds === 0) return true;
    const queue = `login code ${this.askersOf(account, client)} ${email}`;
    if (!(await this.cooldowns.claim(tx, queue, resendAfter.after()))) return false;
    for (let slot = 0; slot < MOST_AN_HOUR; slot++) {
      if (await this.cooldowns.claim(tx, `${slot} ${queue}`, new Date(Date.now() + HOUR_MS))) return true;
    }
    return false;
  }

  /** As with guesses, browsers that have logged in have turns that neither strangers nor a former intruder can take. */
  private askersOf(account: Account | undefined, client: AuthClient): string {
    const standing = this.devices.standingOf(client, account);
    return standing === undefined ? 'strangers' : `devices:${standing}`;
  }
}
