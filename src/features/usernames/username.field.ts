import { Inject, Injectable } from '@nestjs/common';
import { Keyring } from '../../base/crypto/keyring';
import type { Transaction } from '../../base/database/db';
import { fieldError, invalidField } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { isBlank } from '../../base/options/environment-text';
import type { Choosing, ChosenField } from '../../core/users/chosen-fields';
import type { User } from '../../core/users/user.entity';
import { checkUsername, isReserved, usernameKey } from './username-rules';
import { type Hold, UsernameStore } from './username.store';

/**
 * Who has which name. A registration holds its name for as long as its key lasts, whether or not it made an account:
 * otherwise asking for the same name again would show that the address had been free.
 */
@Injectable()
export class UsernameField implements ChosenField {
  readonly name = 'username';
  readonly keyOf = usernameKey;

  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly names: UsernameStore,
    private readonly keyring: Keyring,
  ) {}

  check(given: unknown, { user, byHost }: Choosing): string | null | undefined {
    const options = this.config.usernames;
    if (!options || (user && (given === undefined || given === user.username))) return undefined;
    if (given == null || isBlank(given)) {
      // An account from before the option may go on without one.
      if (user && !user.username) return undefined;
      if (options.required && !byHost) throw invalidField('username', 'field_required');
      return user ? null : undefined;
    }
    if (typeof given !== 'string') throw invalidField('username');
    const name = checkUsername(given, options);
    const isOwn = usernameKey(name) === usernameKey(user?.username);
    if (!byHost && !isOwn && isReserved(name, options.reserved)) throw fieldError('username', 'username_reserved');
    return name;
  }

  async store(tx: Transaction, user: User, name: string | null): Promise<void> {
    await this.names.removeOf(tx, user.id);
    const isRegistering = user.status === 'pending' && user.emailVerified === false;
    if (name !== null)
      await this.take(tx, name, user.email, isRegistering ? this.newHold(user.email, user.id) : user.id);
    user.username = name;
  }

  async hold(tx: Transaction, email: string, name: string, pending?: User): Promise<void> {
    if (pending) {
      await this.dropUnless(tx, pending, name);
      return this.store(tx, pending, name);
    }
    const earlier = await this.names.holdOn(tx, name);
    const hold = this.newHold(email, null);
    if (earlier?.holder === hold.holder) await this.take(tx, earlier.name, email, { ...earlier, until: hold.until });
    else await this.take(tx, name, email, hold);
  }

  async dropUnless(tx: Transaction, user: User, rivals: string | null | undefined): Promise<void> {
    const name = user.username;
    if (!name || usernameKey(rivals) === usernameKey(name)) return;
    const hold = (await this.names.holdOn(tx, name)) ?? this.newHold(user.email, null);
    await this.names.removeOf(tx, user.id);
    await this.names.add(tx, name, { ...hold, userId: null });
    user.username = null;
  }

  ownerOf(key: string): Promise<number | undefined> {
    return this.names.ownerOf(key);
  }

  /** A hold gives way once it has lapsed, and to its own address. An owned name never does, not even to its owner's. */
  private async take(tx: Transaction, name: string, email: string, to: number | Hold): Promise<void> {
    const hold = await this.names.holdOn(tx, name);
    if (hold && (hold.until <= Date.now() || hold.holder === this.holderFor(email)))
      await this.names.endHold(tx, name, hold);
    if (!(await this.names.add(tx, name, to))) throw fieldError('username', 'username_taken');
  }

  private newHold(email: string, userId: number | null): Hold {
    return { holder: this.holderFor(email), until: this.config.keys.activationLifetime.after().getTime(), userId };
  }

  private holderFor(email: string): string {
    return this.keyring.sign('username', email);
  }
}
