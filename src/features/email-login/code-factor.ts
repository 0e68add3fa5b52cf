import { Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import type { AuthClient } from '../../base/http/auth-client';
import { BlockService } from '../../core/blocking/block.service';
import { LoginGuesses } from '../../core/login/login-guesses';
import { type LoginChoicesInput, type LoginResult, choicesIn } from '../../core/login/login-result';
import { LoginFlow, type Proof } from '../../core/login/login.flow';
import { MailboxProof } from '../../core/login/mailbox-proof';
import type { ChosenInput } from '../../core/users/chosen-fields';
import type { Account } from '../../core/users/user.store';
import type { EmailLoginConfig } from './code-requests';
import { CodeStore, type LiveChallenge, wrongCode } from './code.store';
import { Newcomers } from './newcomers';

export interface EmailLoginInput extends LoginChoicesInput, ChosenInput {
  challenge: string;
  code: string;
  /** For the account that a first login makes, with `emailLogin.register`. Any other login ignores it. */
  profile?: Record<string, unknown>;
}

/** A mailed code as a first factor. */
@Injectable()
export class CodeFactor {
  constructor(
    private readonly store: CodeStore,
    private readonly guesses: LoginGuesses,
    private readonly blocks: BlockService,
    private readonly newcomers: Newcomers,
    private readonly mailbox: MailboxProof,
    private readonly logins: LoginFlow,
  ) {}

  async logIn(input: EmailLoginInput, { register }: EmailLoginConfig, client: AuthClient): Promise<LoginResult> {
    const found = await this.store.find(input.challenge);
    const claimant = found && (await this.guesses.claimantOf(found));
    const account = claimant?.account;
    const prove = async (): Promise<Proof> => {
      if (!found || !claimant) return this.blocks.refuseGuess(client, wrongCode());
      await this.guesses.guess(claimant, client, async (isSpent) => {
        const isRight = await this.store.tryCode(found, isSpent ? '' : input.code);
        if (!isRight || (!account && !register)) throw wrongCode();
      });
      if (!account) return { user: await this.newcomers.register(found, input, client) };
      return { user: account.user, activates: true, settle: (tx, locked) => this.settle(tx, locked, found, client) };
    };
    const factor = { method: 'email', userId: account?.user.id, prove, failure: 'email_code_incorrect' } as const;
    return this.logins.logIn(factor, choicesIn(input), client);
  }

  private async settle(tx: Transaction, account: Account, found: LiveChallenge, client: AuthClient): Promise<void> {
    if (account.user.email !== found.email) throw wrongCode();
    await this.store.spend(tx, found);
    await this.mailbox.accept(tx, account, client);
  }
}
