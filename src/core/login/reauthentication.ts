import { Injectable } from '@nestjs/common';
import { AuthError, fieldError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AccountLimits } from '../blocking/account-limits';
import { BlockService } from '../blocking/block.service';
import { PasswordService } from '../password/password.service';
import { AskingSession } from '../sessions/asking-session';
import { type Account, type AccountWork, UserStore } from '../users/user.store';

export interface Prompt {
  password: unknown;
  /** The name under which a wrong password is listed. Default `password`. */
  field?: string;
  /** Whether `strict` asks for a fresh session as well. */
  sensitive?: boolean;
  /** The session that asks, if the client names none. */
  sessionId?: number;
}

/** An account whose user has passed the prompt. */
export interface Reauthenticated extends Account {
  /** The fresh session that stood in for a password. */
  bySession?: unknown;
}

/** Asks a logged-in user for their password again, before a change that a stolen session must not make. */
@Injectable()
export class Reauthentication {
  constructor(
    private readonly users: UserStore,
    private readonly passwords: PasswordService,
    private readonly asking: AskingSession,
    private readonly blocks: BlockService,
    private readonly limits: AccountLimits,
  ) {}

  /** Throws `password_incorrect`, and counts that as a failure. With no password to ask for, a fresh session does. */
  async check(userId: unknown, prompt: Prompt, client: AuthClient): Promise<Reauthenticated> {
    const { password, field = 'password', sensitive } = prompt;
    const sessionId = client.sessionId ?? prompt.sessionId;
    if (client.impersonatedId) throw new AuthError('impersonation_refused');
    const account = await this.users.get(userId);
    const { user, passwordHash } = account;
    if (passwordHash === null && (await this.asking.requireFresh(user.id, sessionId))) {
      await this.blocks.admit(client);
      return { ...account, bySession: sessionId };
    }
    if (sensitive) await this.asking.requireFreshIfStrict(user.id, sessionId);
    await this.blocks.guess(client, this.limits.currentPassword(user.id), async () => {
      const { valid } = await this.passwords.verify(password, passwordHash, { upgrade: false });
      if (!valid) throw fieldError(field, 'password_incorrect');
    });
    return account;
  }

  /** Runs `work` with the account locked, provided that what passed the prompt still holds. */
  change<T>(checked: Reauthenticated, work: AccountWork<T>): Promise<T> {
    return this.users.change(checked.user.id, async (tx, account) => {
      if (account.passwordVersion !== checked.passwordVersion) throw new AuthError('password_incorrect');
      if (account.user.status === 'disabled') throw new AuthError('account_disabled');
      await this.asking.requireFresh(account.user.id, checked.bySession, tx);
      return work(tx, account);
    });
  }
}
