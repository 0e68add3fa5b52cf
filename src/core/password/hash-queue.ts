import { availableParallelism } from 'node:os';
import { PasswordUnavailableError } from './unavailable.error';

const DEFAULT_POOL_SIZE = 4;

/**
 * One thread of libuv's pool stays free for DNS, files and WebCrypto.
 * One hash more than there are cores keeps them busy while the event loop hands out the next.
 */
export function hashesAtOnce(poolSize = process.env.UV_THREADPOOL_SIZE, cores = availableParallelism()): number {
  const threads = poolSize === undefined ? DEFAULT_POOL_SIZE : Number.parseInt(poolSize, 10) || 1;
  return Math.max(1, Math.min(threads - 1, cores + 1));
}

/** Runs jobs in order of arrival, a few at a time. */
export class HashQueue {
  private running = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly slots: number) {}

  /** Refuses at once if `limit` jobs are waiting already. */
  async run<T>(limit: number, job: () => Promise<T>): Promise<T> {
    if (this.running < this.slots) this.running++;
    else if (this.waiting.length < limit) await new Promise<void>((start) => this.waiting.push(start));
    else throw new PasswordUnavailableError('the queue of password hashes is full (password.queueLimit)');
    try {
      return await job();
    } finally {
      // The slot passes straight on, so that no newcomer can take it in between.
      const startNext = this.waiting.shift();
      if (startNext) startNext();
      else this.running--;
    }
  }
}

/** The thread pool belongs to the process, so every hasher in the process shares one queue. */
export const hashQueue = new HashQueue(hashesAtOnce());
