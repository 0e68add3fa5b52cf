import { Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import { AuthError, fieldError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import type { AuthConfig } from '../../base/options/auth.config';
import { BlockService } from '../../core/blocking/block.service';
import { newKey } from '../../core/keys/key.store';
import { timeboxed } from '../../core/mail/timebox';
import { spellingsOf } from '../../core/users/email-address';
import { EmailPolicy } from '../../core/users/email-policy';
import { UserStore } from '../../core/users/user.store';
import { CodeMail } from './code-mail';
import { CodeTurns } from './code-turns';
import { CodeStore, type NewChallenge } from './code.store';

export interface EmailLoginRequest {
  /** The client that asked must keep it, and send it with the code. */
  challenge: string;
  expiresAt: Date;
  /** With mail suppressed, the code that the caller must deliver, if one was made. */
  code?: string;
}

export type EmailLoginConfig = Exclude<AuthConfig['emailLogin'], false>;

/** Answers every address with a challenge, in the same time, and mails a code to those that can log in. */
@Injectable()
export class CodeRequests {
  constructor(
    private readonly database: Database,
    private readonly users: UserStore,
    private readonly emails: EmailPolicy,
    private readonly blocks: BlockService,
    private readonly turns: CodeTurns,
    private readonly mail: CodeMail,
    private readonly store: CodeStore,
  ) {}

  async answer(
    typed: unknown,
    held: unknown,
    options: EmailLoginConfig,
    client: AuthClient,
  ): Promise<EmailLoginRequest> {
    await this.blocks.admit(client);
    const spellings = spellingsOf(typed);
    const email = spellings.at(-1);
    if (email === undefined) throw fieldError('email', 'email_invalid');
    const newcomer = options.register ? await this.allowedAddress(typed) : undefined;
    const earlier = await this.store.find(held);
    const { challenge, expiresAt, code }: EmailLoginRequest = await timeboxed(() =>
      this.database.transaction(async (tx) => {
        const account = await this.users.lock(tx, { email: typed });
        const isDue = await this.turns.take(tx, account?.user.email ?? email, account, client);
        // Somebody who asks twice in a row must be left with the challenge that their one mail belongs to.
        if (!isDue && earlier && spellings.includes(earlier.email)) return earlier;
        const to = account?.user ?? newcomer;
        const isSent = isDue && to !== undefined && account?.user.status !== 'disabled';
        const made = isSent ? await this.mail.send(tx, to, options.lifetime, client) : unsent(email, options);
        await this.store.add(tx, made);
        return made;
      }),
    );
    return { challenge, expiresAt, ...(code && this.mail.isSuppressed && { code }) };
  }

  /** A refusal is not passed on, since an address that has an account would get none. */
  private allowedAddress(typed: unknown): Promise<string | undefined> {
    return this.emails.check(typed).catch((error: unknown) => {
      if (error instanceof AuthError && error.code !== 'system_error') return undefined;
      throw error;
    });
  }
}

function unsent(email: string, { lifetime }: EmailLoginConfig): NewChallenge {
  const { key, expiresAt } = newKey(lifetime);
  return { challenge: key, email, expiresAt };
}
