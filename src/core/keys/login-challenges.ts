import { Inject, Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { Duration } from '../../base/options/duration';
import type { PageName } from '../../base/options/pages.options';
import { FEATURE_LIST, type FeatureNames } from '../../base/vocabulary';
import type { User } from '../users/user.entity';
import { type KeyKind, KeyStore } from './key.store';
import type { OneTimeKey } from './one-time-key.entity';

const LIFETIME = Duration.of(5 * 60 * 1000);

/** Something more that a login must show after its first factor. */
export interface LoginStep {
  /** What the login answers, with a challenge in place of a session. */
  code: FeatureNames<'loginStep'>;
  challenge: KeyKind;
  /** The page that takes the challenge. */
  page: PageName;
  isNeeded(user: User, config: AuthConfig): boolean;
}

export interface AddsLoginStep {
  loginStep?: LoginStep;
}

/** A login that has another step to take. */
export interface Challenged {
  code: LoginStep['code'];
  /** Goes back with the answer to that step. */
  challenge: string;
  expiresAt: Date;
}

/** The keys that stand for logins between two steps. */
@Injectable()
export class LoginChallenges {
  /** Does what a first factor has left as its `lastly`. The feature that leaves any sets it. */
  finishWith?: (tx: Transaction, user: User, lastly: object, client: AuthClient) => Promise<void>;
  private readonly steps: LoginStep[];

  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    @Inject(FEATURE_LIST) features: readonly AddsLoginStep[],
    private readonly keys: KeyStore,
  ) {
    this.steps = features.flatMap(({ loginStep }) => loginStep ?? []);
  }

  /** `pending` is what the login must remember until that step is taken. */
  async issueIfNeeded(tx: Transaction, user: User, pending: OneTimeKey['payload']): Promise<Challenged | undefined> {
    const step = this.steps.find((step) => step.isNeeded(user, this.config));
    if (!step) return undefined;
    const { key, expiresAt } = await this.keys.issue(tx, user.id, step.challenge.purpose, LIFETIME, pending);
    return { code: step.code, challenge: key, expiresAt };
  }

  async voidFor(tx: Transaction, userId: number): Promise<void> {
    for (const { challenge } of this.steps) await this.keys.void(tx, userId, challenge.purpose);
  }

  async voidAll(): Promise<void> {
    for (const { challenge } of this.steps) await this.keys.voidEvery(challenge.purpose);
  }
}
