import { Inject, Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import { FEATURE_LIST } from '../../base/vocabulary';
import { KeyStore } from '../keys/key.store';
import { SessionStore } from '../sessions/session.store';
import type { User } from '../users/user.entity';

export interface AddsRevocation {
  /** Drops what a session has begun but not finished, since that session may have been an intruder's. */
  dropUnfinished?(tx: Transaction, user: User): Promise<void>;
}

/** Ends all that a user's earlier logins have opened. */
@Injectable()
export class Revocation {
  constructor(
    @Inject(FEATURE_LIST) private readonly features: readonly AddsRevocation[],
    private readonly keys: KeyStore,
    private readonly sessions: SessionStore,
  ) {}

  /** Keys, challenges, and every session but one. The account must be locked. */
  async revoke(tx: Transaction, user: User, keepSession?: number): Promise<void> {
    await this.keys.void(tx, user.id);
    await this.sessions.endAll(tx, user.id, keepSession);
    for (const feature of this.features) await feature.dropUnfinished?.(tx, user);
  }
}
