import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { packageFile } from '../../base/package/package-files';
import { PasswordUnavailableError } from './unavailable.error';

const IDLE_MS = 10_000;

/** Threads for hashing that Node cannot do off the event loop. It sets no limit, so ask from within the hash queue. */
export class WorkerPool<Question, Answer> {
  /** Each with the timer that will end it. */
  private readonly idle = new Map<Worker, NodeJS.Timeout>();

  constructor(private readonly file: string) {}

  async ask(question: Question): Promise<Answer> {
    try {
      const [worker = this.start()] = this.idle.keys();
      this.withdraw(worker);
      worker.postMessage(question);
      const [answer] = (await once(worker, 'message')) as [Answer];
      this.rest(worker);
      return answer;
    } catch (error) {
      // Only the kind of error is passed on: a message from the worker may quote the password.
      const kind = (error as NodeJS.ErrnoException).code ?? (error as Error).name;
      throw new PasswordUnavailableError(`${this.file} failed with ${kind}`);
    }
  }

  private start(): Worker {
    // The host's loaders and monitoring agents would slow every start.
    const worker = new Worker(packageFile(this.file), { execArgv: [], env: {} });
    // Without a listener, an error between two jobs would end the process.
    return worker.on('error', () => this.withdraw(worker));
  }

  private withdraw(worker: Worker): void {
    clearTimeout(this.idle.get(worker));
    this.idle.delete(worker);
    worker.ref();
  }

  private rest(worker: Worker): void {
    const end = () => {
      this.withdraw(worker);
      void worker.terminate();
    };
    this.idle.set(worker, setTimeout(end, IDLE_MS).unref());
    worker.unref();
  }
}
