import { Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import { fieldError } from '../../base/errors/auth.error';
import { type AuthClient, RequestClient } from '../../base/http/auth-client';
import { BlockService } from '../blocking/block.service';
import { spellingsOf } from '../users/email-address';
import { type AccountWork, UserStore } from '../users/user.store';
import type { KeyDelivery } from './key-mail';
import { timeboxed } from './timebox';

/**
 * Nobody should wait for mail to what is no address. Only the form is judged, so this tells nothing about accounts.
 * Outside a request, a value that is missing matches nobody, as in every look-up.
 */
function requireAddress(email: unknown, client: AuthClient): void {
  const wasTyped = client instanceof RequestClient || (typeof email === 'string' && email !== '');
  if (wasTyped && spellingsOf(email).length === 0) throw fieldError('email', 'email_invalid');
}

/** For mail that anybody can ask for by naming an address. The asker cannot tell whether it has an account. */
@Injectable()
export class MailRequests {
  constructor(
    private readonly database: Database,
    private readonly users: UserStore,
    private readonly blocks: BlockService,
  ) {}

  /** Runs `send` with the address's account locked, if there is one. */
  async answer(email: unknown, client: AuthClient, send: AccountWork<KeyDelivery | undefined>): Promise<KeyDelivery> {
    await this.blocks.admit(client);
    requireAddress(email, client);
    return timeboxed(() =>
      this.database.transaction(async (tx) => {
        const account = await this.users.lock(tx, { email });
        return (account && (await send(tx, account))) ?? {};
      }),
    );
  }
}
