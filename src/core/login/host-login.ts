import { Injectable } from '@nestjs/common';
import { invalidField } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { isRecord } from '../../base/options/rules';
import { BlockService } from '../blocking/block.service';
import { IMPERSONATION } from '../sessions/session-lifetime';
import { spellingsOf } from '../users/email-address';
import { UserStore } from '../users/user.store';
import { type LoginChoicesInput, type LoginResult, choicesIn } from './login-result';
import { LoginFlow, type Proof } from './login.flow';
import { MailboxProof } from './mailbox-proof';

const METHOD = /^[\w.:/-]{1,64}$/;

export interface CompleteLoginInput extends LoginChoicesInput {
  /** What proved the user, for `Session.methods`: up to 64 ASCII letters, digits and `_ . : / -`. */
  method: string;
  /** An address whose mailbox this login has proved. If it is the account's, that counts as a proof of its mailbox. */
  provedEmail?: string;
}

/** A first factor that the host has checked itself. */
@Injectable()
export class HostLogin {
  constructor(
    private readonly users: UserStore,
    private readonly blocks: BlockService,
    private readonly mailbox: MailboxProof,
    private readonly logins: LoginFlow,
  ) {}

  async complete(userId: unknown, input: CompleteLoginInput, client: AuthClient): Promise<LoginResult> {
    const given: unknown = isRecord(input) ? input.method : undefined;
    const method = typeof given === 'string' ? given.trim() : '';
    if (!METHOD.test(method) || method === IMPERSONATION)
      throw invalidField('method', given == null ? 'field_required' : 'field_invalid');
    // Nothing is guessed here, so no captcha is asked for.
    await this.blocks.refuseBlocked(client);
    const { user } = await this.users.get(userId);
    const settle: Proof['settle'] = async (tx, account) => {
      if (spellingsOf(input.provedEmail).includes(account.user.email)) await this.mailbox.accept(tx, account, client);
    };
    const prove = () => Promise.resolve({ user, settle });
    return this.logins.logIn({ method, userId: user.id, prove, failure: 'user_not_found' }, choicesIn(input), client);
  }
}
