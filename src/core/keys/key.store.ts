import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { couldBeToken, hashToken, randomToken } from '../../base/crypto/tokens';
import { Database } from '../../base/database/database';
import type { Transaction } from '../../base/database/db';
import { AuthError } from '../../base/errors/auth.error';
import type { Duration } from '../../base/options/duration';
import { lettersAndDigits, withoutLookAlikes } from '../../base/validation/typed-text';
import { type Account, UserStore } from '../users/user.store';
import { type KeyPurpose, OneTimeKey } from './one-time-key.entity';

const KEY_BYTES = 24;

const ERRORS = {
  activation: { incorrect: 'activationkey_incorrect', expired: 'activationkey_expired' },
  reset: { incorrect: 'resetkey_incorrect', expired: 'resetkey_expired' },
  'email-change': { incorrect: 'emailkey_incorrect', expired: 'emailkey_expired' },
  'two-factor': { incorrect: 'two_factor_expired', expired: 'two_factor_expired' },
} as const;

/** A key in the clear. It exists only until it has been mailed or handed to the caller. */
export interface IssuedKey {
  key: string;
  expiresAt: Date;
}

/** Our keys are hex, so their case is nothing. Imported ones are shorter, and their case counts, as may punctuation. */
function readingsOf(typed: string): string[] {
  const key = lettersAndDigits(typed);
  return key.length === 2 * KEY_BYTES ? [withoutLookAlikes(key)] : [key, typed.trim()];
}

@Injectable()
export class KeyStore {
  constructor(
    private readonly database: Database,
    private readonly users: UserStore,
  ) {}

  async issue(
    tx: Transaction,
    userId: number,
    purpose: KeyPurpose,
    lifetime: Duration,
    payload: OneTimeKey['payload'] = {},
  ): Promise<IssuedKey> {
    const key = randomToken(KEY_BYTES);
    const expiresAt = lifetime.after();
    await tx.manager.insert(OneTimeKey, { keyHash: hashToken(key), userId, purpose, payload, expiresAt });
    return { key, expiresAt };
  }

  /** The live key of that purpose, left unused. Throws that purpose's error. */
  async find(key: unknown, purpose: KeyPurpose): Promise<OneTimeKey> {
    const keyHash = couldBeToken(key) && In(readingsOf(key).map(hashToken));
    const stored =
      keyHash && (await this.database.read((db) => db.manager.findOneBy(OneTimeKey, { keyHash, purpose })));
    if (!stored) throw new AuthError(ERRORS[purpose].incorrect);
    if (stored.expiresAt.getTime() <= Date.now()) throw new AuthError(ERRORS[purpose].expired);
    return stored;
  }

  /** The account that a key belongs to. */
  async ownerOf({ userId, purpose }: OneTimeKey): Promise<Account> {
    const account = await this.users.find({ id: userId });
    if (!account) throw new AuthError(ERRORS[purpose].incorrect);
    return account;
  }

  /** Uses the key up and runs `work`, both or neither. Of parallel uses, only the one that deletes the row goes on. */
  redeem<T>({ keyHash, userId, purpose }: OneTimeKey, work: (tx: Transaction, account: Account) => Promise<T>) {
    return this.database.transaction(async (tx) => {
      const account = await this.users.lock(tx, { id: userId });
      const { affected } = await tx.manager.delete(OneTimeKey, { keyHash });
      if (!account || !affected || account.user.status === 'disabled') throw new AuthError(ERRORS[purpose].incorrect);
      return work(tx, account);
    });
  }

  pending(tx: Transaction, userId: number, purpose: KeyPurpose): Promise<OneTimeKey | null> {
    return tx.manager.findOneBy(OneTimeKey, { userId, purpose });
  }

  async voidEveryChallenge(): Promise<void> {
    await this.database.write(({ manager }) => manager.delete(OneTimeKey, { purpose: 'two-factor' }));
  }

  /** Voids a user's keys of one purpose, or all of them. Mail that still waits to carry one goes too. */
  async void(tx: Transaction, userId: number, purpose?: KeyPurpose): Promise<void> {
    await tx.manager.delete(OneTimeKey, { userId, ...(purpose && { purpose }) });
  }
}
