import { Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import { AuthError, fieldError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AccountLimits } from '../../core/blocking/account-limits';
import { BlockService } from '../../core/blocking/block.service';
import { AuthEvents } from '../../core/events/auth-events';
import type { KeyKind } from '../../core/keys/key.store';
import { ChallengedLogin, type StepAnswer } from '../../core/login/challenged-login';
import type { LoggedIn } from '../../core/login/login-result';
import { Outbox } from '../../core/mail/outbox';
import type { User } from '../../core/users/user.entity';
import { FactorStore } from './factor.store';

export const CHALLENGE: KeyKind = {
  purpose: 'two-factor',
  incorrect: 'two_factor_expired',
  expired: 'two_factor_expired',
};

const wrongCode = () => fieldError('code', 'two_factor_incorrect');

/** Checks the codes that users type, and counts the wrong ones. A code that is right is used up. */
@Injectable()
export class CodeCheck {
  constructor(
    private readonly factors: FactorStore,
    private readonly challenged: ChallengedLogin,
    private readonly blocks: BlockService,
    private readonly limits: AccountLimits,
    private readonly outbox: Outbox,
    private readonly events: AuthEvents,
  ) {}

  /** `check` is to call one of the `use` methods. */
  guess<T>(userId: number, client: AuthClient, check: () => Promise<T>): Promise<T> {
    return this.blocks.guess(client, this.limits.codes(userId), check);
  }

  finishLogin(challenge: unknown, code: unknown, client: AuthClient): Promise<LoggedIn & { bearer: boolean }> {
    const answer: StepAnswer = {
      challenge,
      kind: CHALLENGE,
      limit: (userId) => this.limits.codes(userId),
      check: (tx, { user }) => this.useAny(tx, user, code, client),
    };
    return this.challenged.finish(answer, client);
  }

  /** The first code of an app that is being set up. */
  async useFirst(tx: Transaction, user: User, code: unknown): Promise<void> {
    if (!(await this.factors.secretOf(tx, user.id))) throw new AuthError('two_factor_not_enabled');
    if (!(await this.factors.useAppCode(tx, user.id, code))) throw wrongCode();
  }

  /** A code from the app, or a recovery code. Answers which it was. */
  async useAny(tx: Transaction, user: User, code: unknown, client: AuthClient): Promise<'totp' | 'recovery-code'> {
    if (!user.twoFactorEnabled) throw new AuthError('two_factor_not_enabled');
    if (await this.factors.useAppCode(tx, user.id, code)) return 'totp';
    if (!(await this.factors.useRecoveryCode(tx, user.id, code))) throw wrongCode();
    const remaining = await this.factors.countRecoveryCodes(tx, user.id);
    await this.outbox.add(tx, 'recovery-code-used', user, { params: { remaining: String(remaining) } });
    await this.events.emit(tx, 'two-factor.recovery-code-used', { user, remaining }, client);
    return 'recovery-code';
  }
}
