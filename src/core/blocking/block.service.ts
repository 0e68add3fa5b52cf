import { Inject, Injectable } from '@nestjs/common';
import { randomToken } from '../../base/crypto/tokens';
import { Database } from '../../base/database/database';
import { AuthError, invalidField } from '../../base/errors/auth.error';
import { type AuthClient, RequestClient } from '../../base/http/auth-client';
import { canonicalIp, networkOf, parseIp } from '../../base/http/ip-address';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { CaptchaService } from '../captcha/captcha.service';
import { spellingsOf } from '../users/email-address';
import { UserStore } from '../users/user.store';
import { AccountLimits } from './account-limits';
import { AttemptStore } from './attempt.store';
import { GuessGate, type Limit, LimitReached, type Place, blocked } from './guess-gate';

export type BlockState = 'allow' | 'verify' | 'block';

/** Counts failures against the address they came from, over a rolling window. */
@Injectable()
export class BlockService {
  // A guard and a service both ask about one request, and a captcha's answer is good only once.
  private readonly admitted = new WeakSet<AuthClient>();
  private readonly solved = new WeakSet<AuthClient>();

  /** @internal */
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly database: Database,
    private readonly attempts: AttemptStore,
    private readonly gate: GuessGate,
    private readonly limits: AccountLimits,
    private readonly captcha: CaptchaService,
    private readonly users: UserStore,
  ) {}

  async state(ip: string | undefined): Promise<BlockState> {
    const subject = this.subjectOf(ip);
    return subject ? this.stateAt((await this.attempts.tally(subject)).failures) : 'allow';
  }

  /** Throws `user_blocked`, or at the verify stage `user_verify_failed` unless the client's captcha is right. */
  async admit(client: AuthClient): Promise<void> {
    if (this.admitted.has(client)) return;
    if ((await this.refuseBlocked(client)) === 'verify') await this.requireCaptcha(client);
    if (client instanceof RequestClient) this.admitted.add(client);
  }

  /**
   * Throws `user_blocked`, and otherwise answers the state.
   * @internal
   */
  async refuseBlocked({ ip }: AuthClient): Promise<BlockState> {
    const subject = this.subjectOf(ip);
    if (!subject) return 'allow';
    const tally = await this.attempts.tally(subject);
    const state = this.stateAt(tally.failures);
    if (state === 'block') throw blocked(tally);
    return state;
  }

  /** Counts a failure of the host's own, such as a wrong coupon code. */
  async recordFailure(ip: string | undefined): Promise<void> {
    const subject = this.subjectOf(ip);
    if (subject) await this.attempts.add([subject], randomToken(12), true, this.config.blocking.window.after());
  }

  /** Whether a captcha's answer is right. With no captcha set up, any answer is. */
  verifyCaptcha(answer: string | undefined, ip?: string): Promise<boolean> {
    return this.captcha.verify(answer, canonicalIp(ip));
  }

  /** Forgets an address's failures, and answers how many there were. */
  async unblock(ip: string): Promise<number> {
    if (!parseIp(ip)) throw invalidField('ip');
    return this.database.write((db) => this.attempts.clear(db, [`ip:${networkOf(ip)}`]));
  }

  /** Forgets the failures on an account, wrong codes included, and answers how many there were. */
  async unblockAccount(email: string): Promise<number> {
    if (spellingsOf(email).length === 0) throw invalidField('email');
    const account = await this.users.find({ email });
    const limits = account ? this.limits.strangersAt(account.user) : [this.limits.login(email)];
    if (account) {
      const { user, passwordVersion } = account;
      limits.push(this.limits.currentPassword(user.id), this.limits.codes(user.id));
      limits.push(this.limits.knownDevices(user.id, passwordVersion), this.limits.knownDevices(user.id, 'earlier'));
    }
    return this.database.write((db) => this.limits.clear(db, limits));
  }

  /**
   * Runs `check` if the address, and the account's limit if there is one, have a guess left.
   * It counts as a failure if it throws one of the errors that mean a wrong guess. Success wipes nothing.
   * @internal
   */
  async guess<T>(client: AuthClient, account: Limit | undefined, check: (isSpent: boolean) => Promise<T>): Promise<T> {
    const place = await this.enter(client, account, this.solved.has(client));
    let thrown: unknown;
    try {
      return await check(place.isSpent);
    } catch (error) {
      throw (thrown = error);
    } finally {
      await place.leave(thrown);
    }
  }

  /**
   * Throws `error` as a guess would, for a challenge that was found wrong before there was an account to count it for.
   * @internal
   */
  refuseGuess(client: AuthClient, error: unknown): Promise<never> {
    return this.guess(client, undefined, () => Promise.reject(error as Error));
  }

  private async enter(client: AuthClient, account: Limit | undefined, solved: boolean): Promise<Place> {
    const { verifyAfter, banAfter } = this.config.blocking;
    const subject = this.subjectOf(client.ip);
    // Until a captcha is solved, parallel guesses stop where one-by-one guesses would.
    const failures = this.captcha.enabled && !solved ? Math.min(verifyAfter, banAfter) : banAfter;
    try {
      return await this.gate.enter([...(subject ? [{ subject, failures }] : []), ...(account ? [account] : [])]);
    } catch (error) {
      if (!(error instanceof LimitReached)) throw error;
      if (error.limit === account) await this.recordFailure(client.ip);
      if (error.limit === account || error.tally.failures >= banAfter) throw blocked(error.tally);
      await this.requireCaptcha(client);
      return this.enter(client, account, true);
    }
  }

  private async requireCaptcha(client: AuthClient): Promise<void> {
    if (!(await this.verifyCaptcha(client.captcha, client.ip))) throw new AuthError('user_verify_failed');
    if (client instanceof RequestClient) this.solved.add(client);
  }

  private stateAt(failures: number): BlockState {
    const { verifyAfter, banAfter } = this.config.blocking;
    if (failures >= banAfter) return 'block';
    return failures >= verifyAfter ? 'verify' : 'allow';
  }

  private subjectOf(ip: unknown): string | undefined {
    if (ip === undefined) return undefined;
    const { allow } = this.config.blocking;
    const address = allow.length > 0 ? parseIp(ip) : undefined;
    const exempt = address && allow.some((range) => range[0].kind() === address.kind() && address.match(...range));
    return exempt ? undefined : `ip:${networkOf(ip)}`;
  }
}
