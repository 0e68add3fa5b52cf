import { Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import type { Transaction } from '../../base/database/db';
import { AuthError, invalidField } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { BlockService } from '../../core/blocking/block.service';
import { type LoginChoicesInput, type LoginResult, choicesIn } from '../../core/login/login-result';
import { LoginFlow } from '../../core/login/login.flow';
import { MailboxProof } from '../../core/login/mailbox-proof';
import type { User } from '../../core/users/user.entity';
import { type Account, UserStore } from '../../core/users/user.store';
import { type FoundInvitation, InvitationStore } from './invitation.store';
import { type AcceptInvitationInput, Invitees } from './invitees';

/** What a form must know to ask the right things. */
export interface OpenInvitation {
  email: string;
  expiresAt: Date;
  /** Then accepting needs a session of that account, only adds the roles, and takes no password. */
  hasAccount: boolean;
  needsPassword: boolean;
}

export interface AcceptedInvitation {
  user: User;
  /** For a new account that has no way to log in yet. Its user must add a passkey, or link a provider, in this session. */
  login?: LoginResult;
}

/** Takes an invitation's key back. */
@Injectable()
export class Acceptance {
  /** Says whether the word of a user who has invited somebody still counts. */
  mayInvite?: (userId: number) => Promise<boolean>;

  constructor(
    private readonly database: Database,
    private readonly users: UserStore,
    private readonly blocks: BlockService,
    private readonly store: InvitationStore,
    private readonly invitees: Invitees,
    private readonly mailbox: MailboxProof,
    private readonly logins: LoginFlow,
  ) {}

  /** It spends and counts nothing: mail scanners open links, from their users' addresses, and a key cannot be guessed. */
  async look(key: unknown): Promise<OpenInvitation> {
    const { email, expiresAt } = await this.find(key);
    const hasAccount = (await this.users.find({ email })) !== undefined;
    return { email, expiresAt, hasAccount, needsPassword: !hasAccount && this.invitees.needsPassword };
  }

  /** The key is used last, so that a refused password leaves it good. */
  async accept(input: AcceptInvitationInput & LoginChoicesInput, client: AuthClient): Promise<AcceptedInvitation> {
    const choices = choicesIn(input);
    this.logins.checkChoices(choices);
    const invitation = await this.blocks.guess(client, undefined, () => this.find(input.key));
    const { email } = invitation;
    const create = (await this.users.find({ email }))
      ? undefined
      : await this.invitees.prepare(invitation, input, client);
    const { user, isStranded } = await this.database.transaction(async (tx) => {
      // The user's lock comes first, as in every flow.
      const existing = create ? undefined : await this.users.lock(tx, { email });
      await this.store.spend(tx, invitation);
      const account = create ? await create(tx) : await this.admit(tx, existing, input, client);
      await this.invitees.welcome(tx, account.user, invitation, client);
      const isStranded = create && account.passwordHash === null && !(await this.invitees.hasWayIn(tx, account));
      return { user: account.user, isStranded };
    });
    if (!isStranded) return { user };
    const prove = () => Promise.resolve({ user });
    const factor = { method: 'invitation', userId: user.id, prove, failure: 'user_not_found' } as const;
    return { user, login: await this.logins.logIn(factor, choices, client) };
  }

  private async find(key: unknown): Promise<FoundInvitation> {
    const invitation = await this.store.byKey(key);
    if (invitation.invitedBy !== null && (await this.mayInvite?.(invitation.invitedBy)) === false)
      throw new AuthError('invitationkey_expired');
    return invitation;
  }

  /**
   * Anybody may have registered the address, and must not get these roles. So whoever holds the key must show that the
   * account is theirs too. If its password is a stranger's, they reset it first.
   */
  private async admit(
    tx: Transaction,
    account: Account | undefined,
    { password }: AcceptInvitationInput,
    client: AuthClient,
  ): Promise<Account> {
    if (!account) throw new AuthError('user_not_found');
    const { user } = account;
    if (user.status === 'disabled') throw new AuthError('account_disabled');
    if (!(await this.mailbox.isByMember(tx, user, client))) throw new AuthError('invitation_needs_login');
    if (password) throw invalidField('password');
    await this.mailbox.record(tx, user, client);
    return account;
  }
}
