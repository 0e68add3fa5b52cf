import { Injectable } from '@nestjs/common';
import { MailCourier } from './mail.courier';
import type { OutboxMail } from './outbox-mail.entity';
import { OutboxStore } from './outbox.store';

const RENEW_MS = 3000;
const PARALLEL_SENDS = 8;
/** A send may wait for minutes, so from its first renewal on it counts only against this. */
const PARALLEL_WAITS = 100;
const LONGEST_BACK_OFF_MS = 10 * 60 * 1000;

export const backOff = (tries: number): number => Math.min(1000 * 2 ** (tries - 1), LONGEST_BACK_OFF_MS);

/** The mail that this instance has claimed, from the claim until its outcome is stored. */
@Injectable()
export class Deliveries {
  private readonly running = new Map<number, Promise<void>>();
  private readonly fresh = new Set<number>();
  /** Outcomes that the database has yet to take. Until it does, their mail must not be sent again. */
  private readonly unsaved = new Map<number, () => Promise<void>>();
  private onRoom?: () => void;

  constructor(
    private readonly store: OutboxStore,
    private readonly courier: MailCourier,
  ) {}

  get ids(): number[] {
    return [...this.running.keys(), ...this.unsaved.keys()];
  }

  get busy(): boolean {
    return this.running.size > 0;
  }

  /** Resolves when one more may start. For one caller at a time. */
  async room(): Promise<void> {
    while (this.fresh.size >= PARALLEL_SENDS || this.running.size >= PARALLEL_WAITS) {
      await new Promise<void>((resolve) => (this.onRoom = resolve));
    }
  }

  start(mail: OutboxMail): Promise<void> {
    this.fresh.add(mail.id);
    const delivery = this.deliver(mail).finally(() => {
      this.running.delete(mail.id);
      this.makeRoom(mail);
    });
    this.running.set(mail.id, delivery);
    return delivery;
  }

  /** Waits for those that are running, and for none that start later. */
  async ended(): Promise<void> {
    await Promise.allSettled(this.running.values());
  }

  async saveOutcomes(): Promise<void> {
    for (const [id, save] of this.unsaved) if (!this.running.has(id)) await save();
  }

  cutOff(): void {
    this.courier.close();
  }

  private async deliver(mail: OutboxMail): Promise<void> {
    const outcome = await this.whileClaimed(mail, () => this.courier.deliver(mail));
    const dueAt = new Date(Date.now() + backOff(mail.tries));
    const save = async () => {
      await (outcome === 'done' ? this.store.delete(mail) : this.store.postpone(mail, dueAt));
      this.unsaved.delete(mail.id);
    };
    this.unsaved.set(mail.id, save);
    await save();
  }

  private async whileClaimed<T>(mail: OutboxMail, work: () => Promise<T>): Promise<T> {
    let renewal: Promise<unknown> | undefined;
    const timer = setInterval(() => {
      this.makeRoom(mail);
      // If this fails the next one may not, and a database that stays away is reported by the poll or by `flush`.
      renewal ??= Promise.allSettled([this.store.renew(mail)]).then(() => (renewal = undefined));
    }, RENEW_MS);
    try {
      return await work();
    } finally {
      clearInterval(timer);
      // It would overwrite the time of the next try.
      await renewal;
    }
  }

  private makeRoom({ id }: OutboxMail): void {
    this.fresh.delete(id);
    this.onRoom?.();
  }
}
