import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { packageFile } from '../../base/package/package-files';
import { FairQueue } from './fair-queue';
import { PasswordUnavailableError } from './unavailable.error';

/** One stretch of a password, as zxcvbn explains it. */
export interface Pattern {
  pattern: 'dictionary' | 'spatial' | 'repeat' | 'sequence' | 'regex' | 'date' | 'bruteforce';
  token: string;
  dictionary_name?: string;
  l33t?: boolean;
  reversed?: boolean;
}

export interface Strength {
  score: number;
  patterns: Pattern[];
}

interface Job {
  question: { password: string; personalWords: readonly string[] };
  resolve(strength: Strength | undefined): void;
  reject(error: Error): void;
}

const WORKER_FILE = 'assets/workers/strength.cjs';
const MOST_WAITING = 256;
const LONGEST_USUAL = 40;
const START_MS = 30_000;
const IDLE_MS = 10_000;

const unavailable = (reason: string) => new PasswordUnavailableError(`the password scorer ${reason}`);

/** Runs zxcvbn on one worker thread, which lives only while there is work, because its word lists are large. */
export class StrengthScorer {
  private readonly queue = new FairQueue<Job>(MOST_WAITING);
  private readonly closing = new AbortController();
  private worker: Worker | undefined;
  private idleTimer: NodeJS.Timeout | undefined;
  private draining: Promise<void> | undefined;

  constructor(
    private readonly siteWords: readonly string[],
    private readonly timeoutMs: number,
  ) {}

  /** Answers `undefined` if scoring ran out of time. Time spent waiting for a turn does not count. */
  score(password: string, personalWords: readonly string[] = [], client = ''): Promise<Strength | undefined> {
    // Long passwords are the slow ones. They wait apart, which also helps people who share an address with a flood.
    const line = `${client} ${password.length > LONGEST_USUAL ? 'long' : 'usual'}`;
    return new Promise((resolve, reject) => {
      const crowdedOut = this.queue.add(line, { question: { password, personalWords }, resolve, reject });
      crowdedOut?.reject(unavailable('is busy'));
      this.draining ??= this.drain();
    });
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.draining;
    await this.stop();
  }

  private async drain(): Promise<void> {
    clearTimeout(this.idleTimer);
    for (let job = this.queue.take(); job; job = this.queue.take()) {
      try {
        job.resolve(await this.ask(job.question));
      } catch (error) {
        await this.stop();
        // Only the kind of error is passed on: a message from the worker may quote the password.
        const kind = (error as NodeJS.ErrnoException).code ?? (error as Error).name;
        job.reject(unavailable(this.closing.signal.aborted ? 'has been shut down' : `failed with ${kind}`));
      }
    }
    this.draining = undefined;
    this.worker?.unref();
    this.idleTimer = setTimeout(() => void this.stop(), IDLE_MS).unref();
  }

  private async ask(question: Job['question']): Promise<Strength | undefined> {
    this.closing.signal.throwIfAborted();
    const worker = this.worker ?? (await this.start());
    worker.ref();
    worker.postMessage(question);
    const strength = await this.nextMessage<Strength>(worker, this.timeoutMs);
    // Nothing else interrupts a thread that is computing.
    if (!strength) await this.stop();
    return strength;
  }

  private async start(): Promise<Worker> {
    const worker = new Worker(packageFile(WORKER_FILE), {
      workerData: { siteWords: this.siteWords },
      // The host's loaders and monitoring agents have no business here, and would slow every start.
      execArgv: [],
      env: {},
      resourceLimits: { maxYoungGenerationSizeMb: 2, maxOldGenerationSizeMb: 128 },
    });
    this.worker = worker;
    // Without a listener, an error between two jobs would end the process.
    worker.on('error', () => {
      if (this.worker === worker) this.worker = undefined;
    });
    if (!(await this.nextMessage(worker, START_MS))) throw Object.assign(new Error(), { code: 'ETIMEDOUT' });
    return worker;
  }

  private async nextMessage<T>(worker: Worker, withinMs: number): Promise<T | undefined> {
    const wait = new AbortController();
    const giveUp = () => wait.abort();
    const timer = setTimeout(giveUp, withinMs);
    this.closing.signal.addEventListener('abort', giveUp);
    try {
      const [message] = (await once(worker, 'message', { signal: wait.signal })) as [T];
      return message;
    } catch (error) {
      if (wait.signal.aborted && !this.closing.signal.aborted) return undefined;
      throw error;
    } finally {
      clearTimeout(timer);
      this.closing.signal.removeEventListener('abort', giveUp);
    }
  }

  private async stop(): Promise<void> {
    clearTimeout(this.idleTimer);
    const { worker } = this;
    this.worker = undefined;
    await worker?.terminate();
  }
}
