import { Inject, Injectable } from '@nestjs/common';
import { requireOn } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { type Id, type Page, type PageQuery, checkQuery, readPage } from '../../base/validation/arguments';
import { warnOfMisspelt } from '../../base/validation/misspelt-fields';
import type { LoginChoicesInput } from '../../core/login/login-result';
import { Acceptance, type AcceptedInvitation, type OpenInvitation } from './acceptance';
import { type Invitation, InvitationStore } from './invitation.store';
import type { AcceptInvitationInput } from './invitees';
import { type InviteInput, Inviting, type SentInvitation } from './inviting';

/** Its methods throw `function_disabled` unless the option `invitations` is given. */
@Injectable()
export class InvitationService {
  /** @internal */
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly store: InvitationStore,
    private readonly inviting: Inviting,
    private readonly acceptance: Acceptance,
  ) {}

  /** Mails a key. It takes the place of an earlier invitation to that address. The ban lists do not apply. */
  async invite(input: InviteInput, client: AuthClient = {}): Promise<SentInvitation> {
    requireOn(this.config.invitations);
    return this.inviting.invite(input, client);
  }

  /** Those that have not been accepted, newest first. One that has expired is listed for 30 days more. */
  async list(query: PageQuery = {}): Promise<Page<Invitation>> {
    requireOn(this.config.invitations);
    checkQuery(query, []);
    return readPage(query, (after, count) => this.store.page(after, count));
  }

  /** With a new key and a new lifetime. The old key stops working. Throws `invitation_not_found`. */
  async resend(invitationId: Id, client: AuthClient = {}): Promise<SentInvitation> {
    requireOn(this.config.invitations);
    return this.inviting.resend(invitationId, client);
  }

  /** Throws `invitation_not_found`. */
  async revoke(invitationId: Id, client: AuthClient = {}): Promise<void> {
    requireOn(this.config.invitations);
    return this.inviting.revoke(invitationId, client);
  }

  /** What a key is for, without using it. */
  async check(key: string): Promise<OpenInvitation> {
    requireOn(this.config.invitations);
    return this.acceptance.look(key);
  }

  async accept(input: AcceptInvitationInput & LoginChoicesInput, client: AuthClient = {}): Promise<AcceptedInvitation> {
    requireOn(this.config.invitations);
    warnOfMisspelt('InvitationService.accept', input, ['password', 'repeatPassword', 'profile']);
    return this.acceptance.accept(input, client);
  }
}
