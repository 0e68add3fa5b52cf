import { Injectable, Logger, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { setTimeout as pause } from 'node:timers/promises';
import { In, LessThanOrEqual } from 'typeorm';
import { Database } from '../database/database';
import { reasonOf } from '../errors/auth.error';
import { MailCourier } from './mail.courier';
import { OutboxMail } from './outbox-mail.entity';

const POLL_MS = 2000;
/** A claim is short, so that mail held by a process that died soon goes out, and is renewed while sending lasts. */
const CLAIM_MS = 15_000;
const PARALLEL_SENDS = 8;
const LONGEST_BACK_OFF_MS = 10 * 60 * 1000;
const SHUTDOWN_GRACE_MS = 2000;

export const backOff = (tries: number): number => Math.min(1000 * 2 ** (tries - 1), LONGEST_BACK_OFF_MS);

/** Sends what is due in the outbox. Instances share the work: a row belongs to the one whose update claims it. */
@Injectable()
export class OutboxWorker implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly logger = new Logger('Gatehouse');
  /** Each mail that we hold, until its outcome is stored. */
  private readonly held = new Map<number, Promise<void>>();
  private readonly sending = new Set<number>();
  /** Sent, but the database was away when we came to delete them. */
  private readonly finished = new Set<number>();
  private timer?: NodeJS.Timeout;
  private round?: Promise<void>;
  private wanted = false;
  private stopped = false;
  private failing = false;
  private renewedAt = 0;

  constructor(
    private readonly database: Database,
    private readonly courier: MailCourier,
  ) {}

  onApplicationBootstrap(): void {
    if (this.stopped) return;
    this.timer = setInterval(() => this.wake(), POLL_MS).unref();
    this.wake();
  }

  async onModuleDestroy(): Promise<void> {
    clearInterval(this.timer);
    const grace = new AbortController();
    await Promise.race([this.idle(), pause(SHUTDOWN_GRACE_MS, undefined, grace)]);
    grace.abort();
    this.stopped = true;
    await this.round;
    this.courier.close();
    await Promise.all(this.held.values());
  }

  wake(): void {
    this.wanted = true;
    if (this.round || this.stopped) return;
    this.wanted = false;
    this.round = this.guarded(() => this.claimDue()).then(() => {
      this.round = undefined;
      if (this.wanted) this.wake();
    });
  }

  /** Resolves when each mail that is due has been tried. */
  async idle(): Promise<void> {
    while (this.round || this.held.size > 0) await Promise.all([this.round, ...this.held.values()]);
  }

  /** Leaves all mail to other instances. For a short-lived process that has no transport. */
  stop(): void {
    this.stopped = true;
  }

  private async claimDue(): Promise<void> {
    for (const id of this.finished) await this.forget(id);
    await this.renewClaims();
    const take = PARALLEL_SENDS - this.held.size;
    if (take <= 0) return;
    const where = { dueAt: LessThanOrEqual(new Date()) };
    const due = await this.database.read((db) => db.manager.find(OutboxMail, { where, order: { dueAt: 'ASC' }, take }));
    for (const mail of due) {
      if (this.stopped || this.held.has(mail.id) || !(await this.claim(mail))) continue;
      const delivery = this.guarded(() => this.deliver(mail)).then(() => {
        this.held.delete(mail.id);
        this.wake();
      });
      this.held.set(mail.id, delivery);
    }
  }

  private async claim(mail: OutboxMail): Promise<boolean> {
    const unclaimed = { id: mail.id, tries: mail.tries };
    const claimed = { tries: ++mail.tries, dueAt: new Date(Date.now() + CLAIM_MS) };
    return (await this.database.write((db) => db.manager.update(OutboxMail, unclaimed, claimed))).affected === 1;
  }

  private async renewClaims(): Promise<void> {
    if (this.sending.size === 0 || Date.now() - this.renewedAt < CLAIM_MS / 4) return;
    this.renewedAt = Date.now();
    const dueAt = new Date(Date.now() + CLAIM_MS);
    await this.database.write((db) => db.manager.update(OutboxMail, { id: In([...this.sending]) }, { dueAt }));
  }

  private async deliver(mail: OutboxMail): Promise<void> {
    this.sending.add(mail.id);
    const outcome = await this.courier.deliver(mail);
    this.sending.delete(mail.id);
    if (outcome === 'done') return this.forget(mail.id);
    const dueAt = new Date(Date.now() + backOff(mail.tries));
    await this.database.write((db) => db.manager.update(OutboxMail, { id: mail.id }, { dueAt }));
  }

  private async forget(id: number): Promise<void> {
    this.finished.add(id);
    await this.database.write((db) => db.manager.delete(OutboxMail, { id }));
    this.finished.delete(id);
  }

  /** Logs the first of a run of failures, not one for every poll while the database is away. */
  private async guarded(work: () => Promise<void>): Promise<void> {
    try {
      await work();
      this.failing = false;
    } catch (error) {
      if (!this.failing) this.logger.error(`The outbox cannot be worked on: ${reasonOf(error)}`);
      this.failing = true;
    }
  }
}
