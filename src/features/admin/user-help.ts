import { Injectable } from '@nestjs/common';
import { AuthError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { BlockService } from '../../core/blocking/block.service';
import { AuthEvents } from '../../core/events/auth-events';
import { KeyMail } from '../../core/mail/key-mail';
import { Outbox } from '../../core/mail/outbox';
import type { User } from '../../core/users/user.entity';
import { UserStore } from '../../core/users/user.store';
import { RESET_MAIL } from '../password-login/reset.flow';

/** What an admin does for a user who cannot get in. */
@Injectable()
export class UserHelp {
  constructor(
    private readonly users: UserStore,
    private readonly blocks: BlockService,
    private readonly keyMail: KeyMail,
    private readonly outbox: Outbox,
    private readonly events: AuthEvents,
  ) {}

  /** The entry comes first, so that nothing is done unaudited. */
  async unblock({ id, email }: User, client: AuthClient): Promise<void> {
    await this.users.change(id, (tx, { user }) => this.events.emit(tx, 'account.unblocked', { user }, client));
    await this.blocks.unblockAccount(email);
  }

  /** Unlike a stranger's request, it does not wait its turn, and says when no mail can go. */
  sendReset({ id }: User, client: AuthClient): Promise<void> {
    return this.users.change(id, async (tx, { user }) => {
      if (user.status === 'disabled') throw new AuthError('account_disabled');
      if (this.outbox.isSuppressed(RESET_MAIL.kind)) throw new AuthError('function_disabled');
      await this.keyMail.sendFirst(tx, RESET_MAIL, user, client);
      await this.events.emit(tx, 'password.reset-requested', { user }, client);
    });
  }
}
