import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { couldBeToken, hashToken, randomToken } from '../../base/crypto/tokens';
import { Database } from '../../base/database/database';
import type { Transaction } from '../../base/database/db';
import { AuthError } from '../../base/errors/auth.error';
import type { AuthErrorCode } from '../../base/errors/codes';
import type { Duration } from '../../base/options/duration';
import { lettersAndDigits, withoutLookAlikes } from '../../base/validation/typed-text';
import { type Account, type AccountWork, UserStore } from '../users/user.store';
import { type KeyPurpose, OneTimeKey } from './one-time-key.entity';

const KEY_BYTES = 24;

/** What a key is for, and the errors that refuse one. */
export interface KeyKind<Purpose extends KeyPurpose = KeyPurpose> {
  purpose: Purpose;
  incorrect: AuthErrorCode;
  expired: AuthErrorCode;
}

/** A live key that has not been used yet. */
export interface FoundKey extends Pick<OneTimeKey, 'userId' | 'payload' | 'expiresAt'> {
  owner(): Promise<Account>;
  /** Uses the key up and runs `work`, both or neither. */
  redeem<T>(work: AccountWork<T>): Promise<T>;
}

/** A key in the clear. It exists only until it has been mailed or handed to the caller. */
export interface IssuedKey {
  key: string;
  expiresAt: Date;
}

export const newKey = (lifetime: Duration): IssuedKey => ({ key: randomToken(KEY_BYTES), expiresAt: lifetime.after() });

/** Our keys are hex, so their case is nothing. Imported ones are shorter, and their case counts, as may punctuation. */
export function readingsOf(typed: string): string[] {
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
    const { key, expiresAt } = newKey(lifetime);
    await tx.manager.insert(OneTimeKey, { keyHash: hashToken(key), userId, purpose, payload, expiresAt });
    return { key, expiresAt };
  }

  /** Throws the kind's error. */
  async find(key: unknown, kind: KeyKind): Promise<FoundKey> {
    const keyHash = couldBeToken(key) && In(readingsOf(key).map(hashToken));
    const { purpose } = kind;
    const stored =
      keyHash && (await this.database.read((db) => db.manager.findOneBy(OneTimeKey, { keyHash, purpose })));
    if (!stored) throw new AuthError(kind.incorrect);
    const { userId, payload, expiresAt } = stored;
    if (expiresAt.getTime() <= Date.now()) throw new AuthError(kind.expired);
    const owner = () => this.ownerOf(stored, kind);
    return { userId, payload, expiresAt, owner, redeem: (work) => this.redeem(stored, kind, work) };
  }

  pending(tx: Transaction, userId: number, purpose: KeyPurpose): Promise<OneTimeKey | null> {
    return tx.manager.findOneBy(OneTimeKey, { userId, purpose });
  }

  async voidEvery(purpose: KeyPurpose): Promise<void> {
    await this.database.write(({ manager }) => manager.delete(OneTimeKey, { purpose }));
  }

  /** Voids a user's keys of one purpose, or all of them. Mail that still waits to carry one goes too. */
  async void(tx: Transaction, userId: number, purpose?: KeyPurpose): Promise<void> {
    await tx.manager.delete(OneTimeKey, { userId, ...(purpose && { purpose }) });
  }

  private async ownerOf({ userId }: OneTimeKey, kind: KeyKind): Promise<Account> {
    const account = await this.users.find({ id: userId });
    if (!account) throw new AuthError(kind.incorrect);
    return account;
  }

  /** Of parallel uses, only the one that deletes the row goes on. */
  private redeem<T>({ keyHash, userId }: OneTimeKey, kind: KeyKind, work: AccountWork<T>): Promise<T> {
    return this.database.transaction(async (tx) => {
      const account = await this.users.lock(tx, { id: userId });
      const { affected } = await tx.manager.delete(OneTimeKey, { keyHash });
      if (!account || !affected || account.user.status === 'disabled') throw new AuthError(kind.incorrect);
      return work(tx, account);
    });
  }
}
