import { Inject, Injectable, Logger } from '@nestjs/common';
import { randomToken } from '../../base/crypto/tokens';
import { AuthError, hasCode, reasonOf, unavailable } from '../../base/errors/auth.error';
import type { AuthErrorCode } from '../../base/errors/codes';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { FEATURE_LIST } from '../../base/vocabulary';
import { AttemptStore, type Tally } from './attempt.store';
import { KeyedQueue } from './keyed-queue';
import { setTimeout as pause } from 'node:timers/promises';

/** A place held by a process that died frees itself after this long. */
const HOLD_MS = 120_000;
const PATIENCE_MS = 30_000;
const RETRY_MS = 20;

export interface Limit {
  subject: string;
  /** No guess is checked once this many have failed. */
  failures: number;
  /** Another that it counts against. The guess never waits for that one: with no room there, it is let in as `isSpent`. */
  silent?: Limit;
}

/** Thrown by `enter` for the first limit that is used up. */
export class LimitReached extends Error {
  constructor(
    readonly limit: Limit,
    readonly tally: Tally,
  ) {
    super('limit reached');
  }
}

export interface Place {
  /** Whether a silent limit has no room, so that the guess must be refused as if it were wrong. */
  isSpent: boolean;
  /** Counts a failure if the check threw an error that means a wrong guess. */
  leave(thrown: unknown): Promise<void>;
}

export interface AddsGuesses {
  /** The errors that count against the address, and against the account's limit. */
  wrongGuesses?: readonly AuthErrorCode[];
}

interface Counted {
  limit: Limit;
  tally: Tally;
}

/** `undefined` while guesses that are being checked take up all that is left. */
type Room = Pick<Place, 'isSpent'> | undefined;

export const blocked = ({ firstExpiry }: Tally): AuthError =>
  new AuthError('user_blocked', { retryAfter: Math.max(1, Math.ceil((firstExpiry - Date.now()) / 1000)) });

/**
 * Counting a failure after the check would let any number of parallel guesses through. So a guess first takes a place
 * in the database and then counts the places: of any that race, the last to count sees all the others. One that finds
 * no room waits instead of being refused, since those ahead of it may yet turn out right.
 */
@Injectable()
export class GuessGate {
  /** Without it, a burst would take its places all at once, find no room, and give them all back. */
  private readonly queue = new KeyedQueue();
  private readonly wrongGuesses: AuthErrorCode[];

  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    @Inject(FEATURE_LIST) features: readonly AddsGuesses[],
    private readonly attempts: AttemptStore,
  ) {
    this.wrongGuesses = ['password_incorrect', ...features.flatMap(({ wrongGuesses = [] }) => wrongGuesses)];
  }

  async enter(limits: readonly Limit[]): Promise<Place> {
    if (limits.length === 0) return { isSpent: false, leave: () => Promise.resolve() };
    const waitsFor = limits.map(({ subject }) => subject);
    const subjects = [...waitsFor, ...limits.flatMap(({ silent }) => silent?.subject ?? [])];
    const ticket = randomToken(12);
    const deadline = performance.now() + PATIENCE_MS;
    const room = await this.queue.run(waitsFor, async () => {
      // There is nearly always room, so only a later try looks before it writes.
      for (let first = true; performance.now() < deadline; first = false) {
        if (first || (await this.roomFor(limits, 1))) {
          await this.attempts.add(subjects, ticket, false, new Date(Date.now() + HOLD_MS));
          const room = await this.keepPlace(limits, subjects, ticket);
          if (room) return room;
        }
        // At random, so that two instances do not keep colliding.
        await pause(RETRY_MS * (0.5 + Math.random()));
      }
      throw unavailable('Too many guesses from one address, or on one account, are waiting to be checked.');
    });
    return { ...room, leave: (thrown) => this.leave(subjects, ticket, thrown) };
  }

  private async leave(subjects: string[], ticket: string, thrown: unknown): Promise<void> {
    if (hasCode(thrown, ...this.wrongGuesses))
      return this.attempts.fail(subjects, ticket, this.config.blocking.window.after());
    // The guess was right and its change is made, so the reply must go out. The place frees itself in time.
    await this.attempts.remove(subjects, ticket).catch((error: unknown) => {
      new Logger('Gatehouse').warn(`A guess keeps its place for two minutes: ${reasonOf(error)}`);
    });
  }

  private async keepPlace(limits: readonly Limit[], subjects: string[], ticket: string): Promise<Room> {
    let room: Room;
    try {
      return (room = await this.roomFor(limits, 0));
    } finally {
      if (!room) await this.attempts.remove(subjects, ticket);
    }
  }

  private async roomFor(limits: readonly Limit[], wanted: number): Promise<Room> {
    const count = (some: readonly Limit[]) =>
      Promise.all(some.map(async (limit) => ({ limit, tally: await this.attempts.tally(limit.subject) })));
    const [open, silent] = await Promise.all([count(limits), count(limits.flatMap(({ silent }) => silent ?? []))]);
    const spent = open.find(({ limit, tally }) => tally.failures >= limit.failures);
    if (spent) throw new LimitReached(spent.limit, spent.tally);
    const fits = ({ limit, tally }: Counted) => tally.failures + tally.inFlight + wanted <= limit.failures;
    return open.every(fits) ? { isSpent: !silent.every(fits) } : undefined;
  }
}
