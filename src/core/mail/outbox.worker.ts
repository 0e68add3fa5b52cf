import { Inject, Injectable, Logger, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { reasonOf } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { bounded } from './bounded';
import { Deliveries } from './deliveries';
import type { OutboxMail } from './outbox-mail.entity';
import { OutboxStore } from './outbox.store';

const SHORTEST_POLL_MS = 2000;
const LONGEST_POLL_MS = 60_000;
const BATCH = 16;
const SHUTDOWN_GRACE_MS = 2000;

/** Decides when to look in the outbox, and claims what is due. */
@Injectable()
export class OutboxWorker implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly logger = new Logger('Gatehouse');
  /** The latest round, until it ends. Never rejects. */
  private round?: Promise<void>;
  /** A round that has not begun, and so will see whatever is committed by now. */
  private nextRound?: Promise<void>;
  private timer?: NodeJS.Timeout;
  private pollMs = SHORTEST_POLL_MS;
  private stopped = false;
  private failing = false;

  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly store: OutboxStore,
    private readonly deliveries: Deliveries,
  ) {}

  onApplicationBootstrap(): void {
    this.wake();
  }

  async onModuleDestroy(): Promise<void> {
    await bounded(this.idle(), SHUTDOWN_GRACE_MS).catch(() => undefined);
    this.stop();
    this.deliveries.cutOff();
    await this.idle();
  }

  /** Without `background` nothing is claimed before `flush`, since the process may be frozen with the claim. */
  wake(): void {
    this.pollMs = SHORTEST_POLL_MS;
    if (this.config.background) void this.requestRound();
  }

  async flush(): Promise<void> {
    // Even when the round fails: the process may be frozen next.
    await this.requestRound().finally(() => this.deliveries.ended());
    await this.deliveries.saveOutcomes();
  }

  /** Resolves when the work in progress has ended. */
  async idle(): Promise<void> {
    while (this.round || this.deliveries.busy) await Promise.all([this.round, this.deliveries.ended()]);
  }

  /** Leaves all mail to other instances. For a short-lived process that has no transport. */
  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }

  /** Rounds run one at a time. A failure is logged here, whether or not the caller waits for it. */
  private requestRound(): Promise<void> {
    if (this.nextRound) return this.nextRound;
    const claiming = Promise.resolve(this.round).then(() => {
      this.nextRound = undefined;
      return this.claimDue();
    });
    const round = claiming
      .then(
        () => void (this.failing = false),
        (error: unknown) => this.failed(error),
      )
      .then(() => {
        if (this.round === round) this.round = undefined;
      });
    this.round = round;
    return (this.nextRound = claiming);
  }

  /** Takes only what was due at its start, or mail that keeps failing would keep it going. */
  private async claimDue(): Promise<void> {
    const start = Date.now();
    await this.deliveries.saveOutcomes();
    while (!this.stopped) {
      // Looking ahead shows when a retry is due, or another instance's claim ends.
      const mails = await this.store.dueBy(start + LONGEST_POLL_MS, this.deliveries.ids, BATCH);
      const later = mails.find(({ dueAt }) => dueAt.getTime() > start);
      for (const mail of mails.filter(({ dueAt }) => dueAt.getTime() <= start)) await this.take(mail);
      if (later || mails.length < BATCH) {
        this.pollBy(later?.dueAt);
        return;
      }
    }
  }

  private async take(mail: OutboxMail): Promise<void> {
    await this.deliveries.room();
    if (this.stopped || !(await this.store.claim(mail))) return;
    this.deliveries.start(mail).then(
      () => this.wake(),
      (error: unknown) => this.failed(error),
    );
  }

  private pollBy(nextDue?: Date): void {
    clearTimeout(this.timer);
    if (this.stopped || !this.config.background) return;
    const wait = Math.min(this.pollMs, nextDue ? Math.max(nextDue.getTime() - Date.now(), 0) : Infinity);
    this.timer = setTimeout(() => void this.requestRound(), wait).unref();
    this.pollMs = Math.min(2 * this.pollMs, LONGEST_POLL_MS);
  }

  /** Logs the first of a run of failures, not one for every poll while the database is away. */
  private failed(error: unknown): void {
    if (!this.failing) this.logger.error(`The outbox cannot be worked on: ${reasonOf(error)}`);
    this.failing = true;
    this.pollMs = SHORTEST_POLL_MS;
    this.pollBy();
  }
}
