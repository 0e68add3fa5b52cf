import { Inject, Injectable } from '@nestjs/common';
import { Keyring } from '../../base/crypto/keyring';
import type { Db } from '../../base/database/db';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { ChosenFields } from '../users/chosen-fields';
import { LONGEST_EMAIL, canonicalEmail } from '../users/email-address';
import type { User } from '../users/user.entity';
import { AttemptStore } from './attempt.store';
import type { Limit } from './guess-gate';

/** Six digits are far easier to guess than a password, so they get fewer tries. */
const MOST_CODE_FAILURES = 10;

/** The counters that belong to an account, whatever addresses the guesses come from. */
@Injectable()
export class AccountLimits {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly keyring: Keyring,
    private readonly chosen: ChosenFields,
    private readonly attempts: AttemptStore,
  ) {}

  /** By address and not by id, so that an address with no account is treated just the same. All spellings share it. */
  login(email: string): Limit {
    return this.limit(`login:${this.keyring.sign('attempts', canonicalEmail(email) ?? email.slice(0, LONGEST_EMAIL))}`);
  }

  /**
   * For a login from a browser that is new to the account. Where accounts have names, guesses by name and by address
   * count together. But a refusal of the one, after guesses at the other, would show that the two belong together.
   */
  stranger(name: string, user: User | undefined): Limit {
    const own = this.login(name);
    return this.chosen.names.length === 0 ? own : { ...own, silent: this.shared(user ? this.login(user.email) : own) };
  }

  /** Every counter of `stranger` that a user's logins meet. */
  strangersAt(user: User): Limit[] {
    const byAddress = this.login(user.email);
    return [byAddress, this.shared(byAddress), ...this.chosen.keysOf(user).map((key) => this.login(key))];
  }

  /**
   * Browsers that have logged in share a counter that strangers cannot fill. Those that knew only an earlier password
   * share another, so that a former intruder can neither lock the owner out nor save up a counter for each password.
   */
  knownDevices(userId: number, passwordVersion: number | 'earlier'): Limit {
    return this.limit(`devices:${userId}:${passwordVersion}`);
  }

  /** For somebody who has a session and is asked for the password again. */
  currentPassword(userId: number): Limit {
    return this.limit(`password:${userId}`);
  }

  /** For the short codes that a user is asked for after the password. */
  codes(userId: number): Limit {
    const failures = Math.min(this.config.blocking.accountAfter, MOST_CODE_FAILURES);
    return { subject: `code:${userId}`, failures };
  }

  clear(db: Db, limits: readonly Limit[]): Promise<number> {
    const subjects = limits.map(({ subject }) => subject);
    return this.attempts.clear(db, subjects);
  }

  private shared({ subject }: Limit): Limit {
    return this.limit(`all-${subject}`);
  }

  private limit(subject: string): Limit {
    return { subject, failures: this.config.blocking.accountAfter };
  }
}
