import { Inject, Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import type { Transaction } from '../../base/database/db';
import { requireOn } from '../../base/errors/auth.error';
import { type AuthClient, actorOf } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { type Id, refuseUnknown } from '../../base/validation/arguments';
import { AuthEvents } from '../../core/events/auth-events';
import { newKey } from '../../core/keys/key.store';
import type { MailSpec } from '../../core/mail/mail-catalog';
import { Outbox, guestAt } from '../../core/mail/outbox';
import { UserFields } from '../../core/users/user-fields';
import { checkRoles } from '../roles/declared-roles';
import { type Invitation, InvitationStore } from './invitation.store';

export interface InviteInput {
  email: string;
  /** Granted when it is accepted. */
  roles?: readonly string[];
  /** Of the mail. Default: the site's. */
  language?: string;
}

export interface SentInvitation extends Invitation {
  /** With mail suppressed, the key that the caller must deliver. */
  key?: string;
}

export const INVITATION_MAIL: MailSpec = {
  kind: 'invitation',
  closing: false,
  linkWith: ({ code: key }, { invitations }, pathOf) =>
    ((invitations && invitations.page) || `${pathOf('accept-invitation')}?key={key}`).replaceAll('{key}', key),
};

/** Sends invitations, and takes them back. It touches no account. */
@Injectable()
export class Inviting {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly database: Database,
    private readonly fields: UserFields,
    private readonly store: InvitationStore,
    private readonly outbox: Outbox,
    private readonly events: AuthEvents,
  ) {}

  async invite(input: InviteInput, client: AuthClient): Promise<SentInvitation> {
    refuseUnknown(input, ['email', 'roles', 'language']);
    const { email, language } = await this.fields.forNew(
      { email: input.email, language: input.language ?? undefined },
      [],
    );
    const roles = checkRoles(input.roles ?? [], this.config);
    return this.database.transaction((tx) => this.send(tx, { email, roles, language }, client));
  }

  resend(id: Id, client: AuthClient): Promise<SentInvitation> {
    return this.database.transaction(async (tx) => this.send(tx, await this.store.lock(tx, id), client));
  }

  revoke(id: Id, client: AuthClient): Promise<void> {
    return this.database.transaction(async (tx) => {
      const { id: invitationId, email, roles } = await this.store.lock(tx, id);
      await this.store.remove(tx, invitationId);
      await this.events.emit(tx, 'invitation.revoked', { user: null, invitationId, email, roles }, client);
    });
  }

  private async send(
    tx: Transaction,
    { email, roles, language }: Pick<Invitation, 'email' | 'roles' | 'language'>,
    client: AuthClient,
  ): Promise<SentInvitation> {
    const key = newKey(requireOn(this.config.invitations).lifetime);
    const invitation = await this.store.put(tx, { email, roles, language, invitedBy: actorOf(client) ?? null }, key);
    await this.outbox.add(tx, 'invitation', guestAt(email), { key, language });
    await this.events.emit(tx, 'invitation.sent', { user: null, invitationId: invitation.id, email, roles }, client);
    return this.outbox.isSuppressed('invitation') ? { ...invitation, key: key.key } : invitation;
  }
}
