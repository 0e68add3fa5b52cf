import { Injectable } from '@nestjs/common';
import { OutboxWorker } from './outbox.worker';

/** For hosts where nothing runs after the reply. */
@Injectable()
export class MailService {
  /** @internal */
  constructor(private readonly worker: OutboxWorker) {}

  /**
   * Tries each mail that is due, and resolves when the outcomes are stored. Mail that fails stays for a later try.
   * Rejects with `system_error` if the database fails.
   */
  flush(): Promise<void> {
    return this.worker.flush();
  }
}
