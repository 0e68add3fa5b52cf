import { AuthError, reasonOf } from '../../base/errors/auth.error';
import { messageOf } from '../../base/errors/message-of';
import { withoutPasswords } from './terminal';

const CHECKS = ['options', 'database', 'migrations', 'site.key', 'start-up', 'smtp'] as const;

type Check = (typeof CHECKS)[number];
export type Finding = [status: 'ok' | 'warning' | 'failed' | 'skipped', message: string];

const oneLine = (text: string) =>
  text
    .replace(/:\n +- /g, ': ')
    .replace(/\n +- /g, '; ')
    .replace(/\p{Cc}+/gu, ' ');

/** What `doctor` has found, one line for each check. */
export class Findings {
  private readonly found = new Map<Check, Finding>();

  add(check: Check, finding: Finding): void {
    this.found.set(check, finding);
  }

  /** If `work` throws, the check has failed, and the answer is `undefined`. */
  async attempt<T>(check: Check, work: () => Promise<T>, advice = ''): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      const cause = error instanceof AuthError ? reasonOf(error) : messageOf(error);
      this.add(check, ['failed', `${cause.replace(/[.?]?$/, (end) => end || '.')} ${advice}`.trim()]);
      return undefined;
    }
  }

  /** Answers whether the check came to a finding without throwing. */
  async run(check: Check, work: () => Promise<Finding>, advice?: string): Promise<boolean> {
    const finding = await this.attempt(check, work, advice);
    if (finding) this.add(check, finding);
    return finding !== undefined;
  }

  list(): { check: Check; status: Finding[0]; message: string }[] {
    return CHECKS.map((check) => {
      const [status, message] = this.found.get(check) ?? ['skipped', 'Mend what has failed, and run this again.'];
      return { check, status, message: oneLine(withoutPasswords(message)) };
    });
  }
}
