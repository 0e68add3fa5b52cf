import { Inject, Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import type { Transaction } from '../../base/database/db';
import { AuthError, fieldError, hasCode } from '../../base/errors/auth.error';
import type { AuthErrorCode } from '../../base/errors/codes';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { AuthEvents } from '../events/auth-events';
import { LoginChallenges } from '../keys/login-challenges';
import type { User } from '../users/user.entity';
import { type Account, type AccountWork, UserStore } from '../users/user.store';
import type { LoggedIn, LoginChoices, LoginResult } from './login-result';
import { SessionOpener, requireActive } from './session-opener';

/** An id that databases never give out. */
const NOBODY = 0;

/** A way of proving who a user is, such as a password. */
export interface FirstFactor {
  /** Its name in `Session.methods`. */
  method: string;
  /** Whether it is enough by itself, so that no further step is asked for. */
  isStrong?: boolean;
  /** Whose login it would be, if anybody's. A failure goes into that user's audit trail. */
  userId: number | undefined;
  /** Throws if it proves nobody. It runs outside any transaction, so it may be slow. */
  prove(): Promise<Proof>;
  /** What is to be done only once every step has passed, as JSON for `LoginChallenges.finishWith`. */
  lastly?: object;
  /** The error for an account that has gone since. */
  failure: AuthErrorCode;
}

interface PassedLogin extends Pick<FirstFactor, 'lastly'> {
  remember: boolean;
  methods: string[];
}

export interface Proof {
  user: User;
  /** Whether it will make a pending account active as it settles. */
  activates?: boolean;
  /** Runs with the account locked. It throws if the proof no longer holds, and writes what the proof changes. */
  settle?: AccountWork<void>;
}

/** The steps that every login takes, whatever its first factor. */
@Injectable()
export class LoginFlow {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly database: Database,
    private readonly users: UserStore,
    private readonly challenges: LoginChallenges,
    private readonly opener: SessionOpener,
    private readonly events: AuthEvents,
  ) {}

  async logIn(factor: FirstFactor, choices: LoginChoices, client: AuthClient): Promise<LoginResult> {
    this.checkChoices(choices);
    return this.pass(factor, client, async (tx, account) => {
      const login = { ...choices, methods: [factor.method], lastly: factor.lastly };
      const challenge = factor.isStrong ? undefined : await this.challenges.issueIfNeeded(tx, account.user, login);
      return challenge ?? this.open(tx, account, login, client);
    });
  }

  /** For a login that has passed every step. */
  async open(tx: Transaction, account: Account, login: PassedLogin, client: AuthClient): Promise<LoggedIn> {
    if (login.lastly) await this.challenges.finishWith?.(tx, account.user, login.lastly, client);
    return this.opener.open(tx, account, login, client);
  }

  checkChoices({ bearer }: LoginChoices): void {
    if (bearer && !this.config.session.bearer) throw fieldError('bearer', 'bearer_disabled');
  }

  /** Runs `work` if the factor proves an account that may log in. Alone it is for a login that a later request finishes. */
  async pass<T>(factor: FirstFactor, client: AuthClient, work: AccountWork<T>): Promise<T> {
    try {
      const proof = await factor.prove();
      if (!proof.activates || proof.user.status !== 'pending') requireActive(proof.user);
      await this.askHost(proof.user, client);
      return await this.database.transaction(async (tx) => work(tx, await this.proveAgainUnderLock(tx, factor, proof)));
    } catch (error) {
      // A proof that names nobody may go on to register, and a refusal there is no failed login.
      if (factor.userId !== undefined || hasCode(error, factor.failure))
        await this.reportFailure(error, factor.userId, client);
      throw error;
    }
  }

  askHost(user: User, client: AuthClient): Promise<void> {
    return this.events.ask('login', { user }, client);
  }

  /** Refusals that cost no check are left out, or a blocked address could fill the audit table. */
  async reportFailure(error: unknown, userId: number | undefined, client: AuthClient): Promise<void> {
    if (!(error instanceof AuthError) || hasCode(error, 'user_blocked', 'user_verify_failed', 'system_error')) return;
    await this.database.transaction(async (tx) => {
      // The same statements with or without an account, and no entry for one that is being deleted.
      const account = await this.users.lock(tx, { id: userId ?? NOBODY });
      await this.events.emit(tx, 'login.failed', { user: account?.user ?? null, reason: error.code }, client);
    });
  }

  /** The account may have been changed, disabled or deleted while the factor was being checked. */
  private async proveAgainUnderLock(tx: Transaction, factor: FirstFactor, proof: Proof): Promise<Account> {
    const account = await this.users.lock(tx, { id: proof.user.id });
    if (!account) throw new AuthError(factor.failure);
    await proof.settle?.(tx, account);
    requireActive(account.user);
    return account;
  }
}
