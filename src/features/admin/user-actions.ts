import { Inject, Injectable } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import { invalidField } from '../../base/errors/auth.error';
import type { AuthSuccessCode } from '../../base/errors/codes';
import type { AuthClient } from '../../base/http/auth-client';
import type { Id } from '../../base/validation/arguments';
import { FEATURE_LIST } from '../../base/vocabulary';
import { SessionService } from '../../core/sessions/session.service';
import type { User } from '../../core/users/user.entity';
import { UserStore } from '../../core/users/user.store';
import type { AdminButton, Feature } from '../../web/feature';
import { AccountService } from '../management/account.service';
import { UserHelp } from './user-help';

export interface UserAction extends AdminButton {
  run(user: User, client: AuthClient): Promise<unknown>;
}

const always = () => true;

/** What an admin can do to a user with one click, by its name in the routes. Features add theirs. */
@Injectable()
export class UserActions {
  readonly all: ReadonlyMap<string, UserAction>;

  constructor(
    @Inject(FEATURE_LIST) features: readonly Feature[],
    private readonly users: UserStore,
    accounts: AccountService,
    sessions: SessionService,
    help: UserHelp,
    app: ModuleRef,
  ) {
    const added = features.flatMap(({ userCommands = {} }) => Object.entries(userCommands));
    const own: Record<string, UserAction> = {
      enable: {
        label: 'Enable',
        reply: 'user_enabled',
        isOffered: ({ status }) => status !== 'active',
        run: ({ id }, client) => accounts.enable(id, client),
      },
      'send-reset': {
        label: 'Send a password reset',
        reply: 'user_reset_sent',
        isOffered: ({ status }) => status !== 'disabled',
        run: (user, client) => help.sendReset(user, client),
      },
      unblock: {
        label: 'Clear failed logins',
        reply: 'user_unblocked',
        isOffered: always,
        run: (user, client) => help.unblock(user, client),
      },
      logout: {
        label: 'Log out everywhere',
        warning: 'All their sessions will end.',
        reply: 'user_logged_out',
        isOffered: ({ status }) => status === 'active',
        run: ({ id }, client) => sessions.logoutAll(id, client),
      },
      ...Object.fromEntries(
        added.flatMap(([name, command]) =>
          command.admin
            ? [[name, { ...command.admin, run: (user, client) => command.run(app, user, client) } satisfies UserAction]]
            : [],
        ),
      ),
      disable: {
        label: 'Disable',
        warning: 'Their sessions will end, and they cannot log in until they are enabled again.',
        reply: 'user_disabled',
        isOffered: ({ status }) => status !== 'disabled',
        run: ({ id }, client) => accounts.disable(id, client),
      },
      delete: {
        label: 'Delete',
        warning: 'The account and its own activity will be deleted for good. This cannot be undone.',
        reply: 'user_deleted',
        isOffered: always,
        run: ({ id }, client) => accounts.forceDelete(id, client),
      },
    };
    this.all = new Map(Object.entries(own));
  }

  named(name: string): UserAction {
    const action = this.all.get(name);
    if (!action) throw invalidField('action');
    return action;
  }

  /** Answers the code that says what was done. */
  async run(name: string, userId: Id, client: AuthClient): Promise<AuthSuccessCode> {
    const action = this.named(name);
    await action.run((await this.users.get(userId)).user, client);
    return action.reply;
  }
}
