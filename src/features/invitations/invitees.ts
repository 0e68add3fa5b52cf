import { Inject, Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { AuthEvents } from '../../core/events/auth-events';
import { NewPassword } from '../../core/login/new-password';
import { WaysIn } from '../../core/login/ways-in';
import type { ChosenInput } from '../../core/users/chosen-fields';
import { NewDetails } from '../../core/users/new-details';
import type { User } from '../../core/users/user.entity';
import { type Account, UserStore } from '../../core/users/user.store';
import { declaredRoles } from '../roles/declared-roles';
import { RoleChanges } from '../roles/role-changes';
import type { Invitation } from './invitation.store';

export interface AcceptInvitationInput extends ChosenInput {
  key: string;
  /** It may be left out where another way to log in is on. It must be, for an address that has an account. */
  password?: string;
  repeatPassword?: string;
  profile?: Record<string, unknown>;
}

/** What an invitation does to accounts. */
@Injectable()
export class Invitees {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly users: UserStore,
    private readonly details: NewDetails,
    private readonly newPassword: NewPassword,
    private readonly waysIn: WaysIn,
    private readonly roles: RoleChanges,
    private readonly events: AuthEvents,
  ) {}

  get needsPassword(): boolean {
    return !this.waysIn.methods?.some((method) => method !== 'password');
  }

  /** Does the slow work, and answers what makes the account. Whoever invited the address has answered for its rules. */
  async prepare(invitation: Invitation, input: AcceptInvitationInput, client: AuthClient) {
    const { email } = invitation;
    const details = await this.details.checkOwn(input, client);
    const isLeftOut = !this.needsPassword && !input.password && !input.repeatPassword;
    const hash = isLeftOut
      ? null
      : await this.newPassword.hash({ ...input, password: input.password, email, field: 'password' }, client);
    const language = details.language ?? invitation.language;
    return async (tx: Transaction): Promise<Account> => {
      const fields = { ...details, email, language, status: 'active', emailVerified: true, metadata: {} } as const;
      const account = await this.users.insert(tx, fields, hash);
      await this.events.emit(tx, 'account.registered', { user: account.user }, client);
      return account;
    };
  }

  /** The user must be locked. A role that has left the options since is passed over. */
  async welcome(tx: Transaction, user: User, invitation: Invitation, client: AuthClient): Promise<void> {
    const roles = invitation.roles.filter((role) => declaredRoles(this.config).includes(role));
    if (roles.length > 0) await this.roles.apply(tx, user, (held) => [...held, ...roles], client);
    const { id: invitationId, invitedBy } = invitation;
    await this.events.emit(tx, 'invitation.accepted', { user, invitationId, roles, invitedBy }, client);
  }

  async hasWayIn(tx: Transaction, account: Account): Promise<boolean> {
    return (await this.waysIn.of(tx, account)).length > 0;
  }
}
