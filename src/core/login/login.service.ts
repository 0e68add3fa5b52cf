import { Inject, Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import type { Transaction } from '../../base/database/db';
import { AuthError, hasCode } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { Duration } from '../../base/options/duration';
import { readFlag } from '../../base/validation/arguments';
import { AccountLimits } from '../blocking/account-limits';
import { BlockService } from '../blocking/block.service';
import { AuthEvents } from '../events/auth-events';
import { KeyStore } from '../keys/key.store';
import { Outbox } from '../mail/outbox';
import { MessageService } from '../messages/message.service';
import { PasswordService } from '../password/password.service';
import { DeviceTrust } from '../sessions/device-trust';
import type { Session } from '../sessions/session.entity';
import { SessionService } from '../sessions/session.service';
import { SessionStore } from '../sessions/session.store';
import type { User } from '../users/user.entity';
import { type Account, UserStore } from '../users/user.store';

const CHALLENGE_LIFETIME = Duration.of(5 * 60 * 1000);
/** An id that databases never give out. */
const NOBODY = 0;

export interface LoginInput {
  email: string;
  password: string;
  remember?: boolean;
}

export interface LoggedIn {
  /** With `two_factor_setup_required`, the session is good for enrolment and nothing else until that is done. */
  code: 'logged_in' | 'two_factor_setup_required';
  user: User;
  session: Session;
  token: string;
  /** Keep it, and pass it as the client's `deviceToken` at the next login. */
  deviceToken: string;
}

export interface SecondFactorNeeded {
  code: 'two_factor_required';
  /** For `TwoFactorService.login`. */
  challenge: string;
  expiresAt: Date;
}

export type LoginResult = LoggedIn | SecondFactorNeeded;

/** What a login asked for, kept with the challenge until the second factor is in. */
export interface LoginChoices {
  remember: boolean;
  bearer: boolean;
}

interface Proof extends Account {
  newHash?: string;
}

function requireActive({ status }: User): void {
  if (status !== 'active') throw new AuthError(status === 'pending' ? 'account_inactive' : 'account_disabled');
}

@Injectable()
export class LoginService {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly database: Database,
    private readonly users: UserStore,
    private readonly passwords: PasswordService,
    private readonly blocks: BlockService,
    private readonly limits: AccountLimits,
    private readonly devices: DeviceTrust,
    private readonly keys: KeyStore,
    private readonly store: SessionStore,
    private readonly sessions: SessionService,
    private readonly outbox: Outbox,
    private readonly messages: MessageService,
    private readonly events: AuthEvents,
  ) {}

  async login({ email, password, remember }: LoginInput, client: AuthClient, bearer = false): Promise<LoginResult> {
    const account = await this.users.find({ email });
    try {
      const proof = await this.checkPassword(email, password, account, client);
      requireActive(proof.user);
      await this.events.ask('login', { user: proof.user }, client);
      return await this.database.transaction(async (tx) => {
        const current = await this.recheck(tx, proof);
        await this.upgradeHash(tx, proof);
        const choices = { remember: readFlag(remember) === true, bearer };
        if (this.needsSecondFactor(current.user)) return this.challenge(tx, current.user, choices);
        return this.openSession(tx, current, choices.remember, client);
      });
    } catch (error) {
      await this.reportFailure(error, account?.user.id, client);
      throw error;
    }
  }

  /** The last step of every login, whatever proved it. The account must be locked. */
  async openSession(tx: Transaction, account: Account, remember: boolean, client: AuthClient): Promise<LoggedIn> {
    const { user } = account;
    requireActive(user);
    const { token, session } = await this.store.create(tx, user.id, remember, client, !this.config.session.concurrent);
    const language = user.language === null && this.messages.match(client.language);
    if (language) await this.users.update(tx, user, { language });
    const newDevice = this.devices.versionKnownTo(client, account) === undefined;
    if (newDevice && this.config.mail.notifyNewDevice) {
      const params = { ip: session.ip ?? '?', userAgent: session.userAgent ?? '?' };
      await this.outbox.add(tx, 'new-device', user, { params });
    }
    await this.events.emit(tx, 'login.succeeded', { user, sessionId: session.id, newDevice }, client);
    const code = this.sessions.mustEnrol(user) ? 'two_factor_setup_required' : 'logged_in';
    return { code, user, session, token, deviceToken: this.devices.tokenFor(client, account) };
  }

  /** Refusals that cost no password check are left out, or a blocked address could fill the audit table. */
  async reportFailure(error: unknown, userId: number | undefined, client: AuthClient): Promise<void> {
    if (!(error instanceof AuthError) || hasCode(error, 'user_blocked', 'user_verify_failed', 'system_error')) return;
    await this.database.transaction(async (tx) => {
      // The same statements with or without an account, and no entry for one that is being deleted.
      const account = await this.users.lock(tx, { id: userId ?? NOBODY });
      await this.events.emit(tx, 'login.failed', { user: account?.user ?? null, reason: error.code }, client);
    });
  }

  private checkPassword(email: unknown, password: unknown, account: Account | undefined, client: AuthClient) {
    const knownVersion = this.devices.versionKnownTo(client, account);
    const limit =
      account && knownVersion !== undefined
        ? this.limits.knownDevices(account.user.id, knownVersion === account.passwordVersion ? knownVersion : 'earlier')
        : this.limits.login(account?.user.email ?? (typeof email === 'string' ? email : ''));
    return this.blocks.guess(client, limit, async (): Promise<Proof> => {
      const { valid, newHash } = await this.passwords.verify(password, account?.passwordHash);
      if (!valid || !account) throw new AuthError('email_password_incorrect');
      return { ...account, newHash };
    });
  }

  /** The password may have been changed, or the account disabled, while the hash was being checked. */
  private async recheck(tx: Transaction, proof: Proof): Promise<Account> {
    const current = await this.users.lock(tx, { id: proof.user.id });
    if (current?.passwordVersion !== proof.passwordVersion) throw new AuthError('email_password_incorrect');
    requireActive(current.user);
    return current;
  }

  private async upgradeHash(tx: Transaction, { user, passwordHash, newHash }: Proof): Promise<void> {
    if (passwordHash && newHash) await this.users.rehash(tx, user.id, passwordHash, newHash);
  }

  private needsSecondFactor(user: User): boolean {
    return user.twoFactorEnabled && this.config.twoFactor.enabled;
  }

  private async challenge(tx: Transaction, user: User, choices: LoginChoices): Promise<SecondFactorNeeded> {
    const { key, expiresAt } = await this.keys.issue(tx, user.id, 'two-factor', CHALLENGE_LIFETIME, choices);
    return { code: 'two_factor_required', challenge: key, expiresAt };
  }
}
