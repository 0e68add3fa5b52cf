import { Inject, Injectable } from '@nestjs/common';
import { AuthError, requireOn } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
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
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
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

  /** Unlike a stranger's request, it does not wait its turn, and says when no mail could help. */
  sendReset({ id }: User, client: AuthClient): Promise<void> {
    return this.users.change(id, async (tx, { user }) => {
      if (user.status === 'disabled') throw new AuthError('account_disabled');
      const { site, routes } = this.config;
      const leadsSomewhere = site.resetPage !== undefined || !routes.disable.includes('reset-password');
      requireOn(leadsSomewhere && !this.outbox.isSuppressed(RESET_MAIL.kind));
      await this.keyMail.sendFirst(tx, RESET_MAIL, user, client);
      await this.events.emit(tx, 'password.reset-requested', { user }, client);
    });
  }
}
