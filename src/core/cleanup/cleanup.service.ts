import { Inject, Injectable, Logger, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Database } from '../../base/database/database';
import { reasonOf } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { FEATURES_ON, type FeatureNames } from '../../base/vocabulary';

const EVERY_MS = 10 * 60 * 1000;
/** An expired key is kept for a day, so that its owner is told "expired" and not "incorrect". */
const KEY_GRACE_MS = 24 * 60 * 60 * 1000;

export type CleanupCounts = Record<'sessions' | 'keys' | 'attempts' | 'cooldowns' | 'audit', number> &
  Partial<Record<FeatureNames<'table'>, number>>;

export interface AddsExpiry {
  /** Its tables whose rows are done with once their `expires_at` has passed. */
  expiring?: readonly FeatureNames<'table'>[];
}

/** Deletes expired rows on a timer, if `background` is on. Safety needs none of it: each query checks expiry itself. */
@Injectable()
export class CleanupService implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly logger = new Logger('Gatehouse');
  private readonly shutdown = new AbortController();
  private readonly chores: (() => Promise<unknown>)[] = [];
  private timer?: NodeJS.Timeout;
  private running?: Promise<unknown>;

  /** @internal */
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    @Inject(FEATURES_ON) private readonly features: readonly AddsExpiry[],
    private readonly database: Database,
  ) {}

  onApplicationBootstrap(): void {
    if (!this.config.background) return;
    this.timer = setInterval(() => {
      this.running ??= this.deleteExpired()
        .catch((error: unknown) => this.logger.error(`Clean-up failed: ${reasonOf(error)}`))
        .finally(() => (this.running = undefined));
    }, EVERY_MS).unref();
  }

  async onModuleDestroy(): Promise<void> {
    clearInterval(this.timer);
    this.shutdown.abort();
    await this.running;
  }

  /**
   * For a feature's rows that take more than deleting.
   * @internal
   */
  alsoRun(chore: () => Promise<unknown>): void {
    this.chores.push(chore);
  }

  /** Cleans up now, and answers how many rows went from each table. */
  async deleteExpired(): Promise<CleanupCounts> {
    const now = Date.now();
    const upTo = (table: keyof CleanupCounts, time: number, column = 'expires_at') =>
      this.database.deleteUpTo(table, column, time, this.shutdown.signal);
    const counts: CleanupCounts = {
      sessions: await upTo('sessions', now),
      keys: await upTo('keys', now - KEY_GRACE_MS),
      attempts: await upTo('attempts', now),
      cooldowns: await upTo('cooldowns', now),
      audit: await upTo('audit', now - this.config.audit.retention.milliseconds, 'created_at'),
    };
    for (const table of this.features.flatMap(({ expiring = [] }) => expiring))
      Object.assign(counts, { [table]: await upTo(table, now) });
    for (const chore of this.chores) await chore();
    return counts;
  }
}
