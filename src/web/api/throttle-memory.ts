import type { ThrottlerStorage } from '@nestjs/throttler';

const MOST_COUNTERS = 200_000;

/**
 * Fixed-window counters with a ceiling on their number. The throttler's own store keeps several maps for each
 * visitor and has no ceiling, so a flood of addresses could use up the host's memory.
 */
export class ThrottleMemory implements ThrottlerStorage {
  // Every window is as long as the next, so the order of insertion is the order of expiry.
  private readonly windows = new Map<string, { hits: number; endsAt: number }>();
  private sweepAt = 0;

  get size(): number {
    return this.windows.size;
  }

  increment(key: string, ttl: number, limit: number): ReturnType<ThrottlerStorage['increment']> {
    const now = Date.now();
    if (now >= this.sweepAt || this.windows.size >= MOST_COUNTERS) this.sweep(now);
    let window = this.windows.get(key);
    if (!window || window.endsAt <= now) {
      window = { hits: 0, endsAt: now + ttl };
      this.windows.delete(key);
      this.windows.set(key, window);
    }
    const seconds = Math.ceil((window.endsAt - now) / 1000);
    const totalHits = ++window.hits;
    return Promise.resolve({
      totalHits,
      timeToExpire: seconds,
      isBlocked: totalHits > limit,
      timeToBlockExpire: seconds,
    });
  }

  private sweep(now: number): void {
    this.sweepAt = now + 1000;
    for (const [key, { endsAt }] of this.windows) {
      if (endsAt > now && this.windows.size < 0.9 * MOST_COUNTERS) break;
      this.windows.delete(key);
    }
  }
}
