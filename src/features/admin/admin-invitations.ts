import { Inject, Injectable } from '@nestjs/common';
import { requireOn } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import type { Id } from '../../base/validation/arguments';
import { Outbox } from '../../core/mail/outbox';
import { UserStore } from '../../core/users/user.store';
import { Acceptance } from '../invitations/acceptance';
import type { Invitation } from '../invitations/invitation.store';
import { type InviteInput, Inviting } from '../invitations/inviting';
import { isAdmin } from './admin.guard';

/** An admin's invitations go by mail or not at all, since with a key they could prove somebody else's mailbox. */
@Injectable()
export class AdminInvitations {
  constructor(
    @Inject(AUTH_CONFIG) config: AuthConfig,
    private readonly inviting: Inviting,
    private readonly outbox: Outbox,
    acceptance: Acceptance,
    users: UserStore,
  ) {
    // Else a removed admin could come back by an invitation to themselves.
    if (config.admin) acceptance.mayInvite = async (id) => isAdmin((await users.find({ id }))?.user, config);
  }

  async invite(input: InviteInput, client: AuthClient): Promise<Invitation> {
    requireOn(!this.outbox.isSuppressed('invitation'));
    return this.inviting.invite(input, client);
  }

  async resend(id: Id, client: AuthClient): Promise<Invitation> {
    requireOn(!this.outbox.isSuppressed('invitation'));
    return this.inviting.resend(id, client);
  }
}
