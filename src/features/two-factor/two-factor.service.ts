import { Inject, Injectable } from '@nestjs/common';
import { Database } from '../../base/database/database';
import type { Transaction } from '../../base/database/db';
import { AuthError, fieldError, hasCode } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { type Id, readKeptSession } from '../../base/validation/arguments';
import { warnOfMisspelt } from '../../base/validation/misspelt-fields';
import { AccountLimits } from '../../core/blocking/account-limits';
import { BlockService } from '../../core/blocking/block.service';
import { AuthEvents } from '../../core/events/auth-events';
import { KeyStore } from '../../core/keys/key.store';
import { type LoggedIn, LoginService } from '../../core/login/login.service';
import { Reauthentication } from '../../core/login/reauthentication';
import { Outbox } from '../../core/mail/outbox';
import { SessionStore } from '../../core/sessions/session.store';
import type { User } from '../../core/users/user.entity';
import { UserStore } from '../../core/users/user.store';
import { FactorStore } from './factor.store';
import { type Enrolment, enrolmentOf, newSecret } from './totp';

export interface BothFactors {
  password: string;
  /** From the app, or a recovery code. */
  code: string;
}

export interface TwoFactorStatus {
  enabled: boolean;
  recoveryCodesLeft: number;
}

const wrongCode = () => fieldError('code', 'two_factor_incorrect');

@Injectable()
export class TwoFactorService {
  /** @internal */
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly database: Database,
    private readonly users: UserStore,
    private readonly factors: FactorStore,
    private readonly reauthentication: Reauthentication,
    private readonly logins: LoginService,
    private readonly sessions: SessionStore,
    private readonly keys: KeyStore,
    private readonly blocks: BlockService,
    private readonly limits: AccountLimits,
    private readonly outbox: Outbox,
    private readonly events: AuthEvents,
  ) {}

  /** Makes a secret for the user's app. Nothing changes for them until `enable`. */
  async setup(userId: Id, password: string, client: AuthClient = {}): Promise<Enrolment> {
    this.requireFeature();
    const checked = await this.reauthentication.check(userId, password, client);
    const secret = newSecret();
    await this.reauthentication.change(checked, (tx, { user }) => {
      if (user.twoFactorEnabled) throw new AuthError('two_factor_already_enabled');
      return this.factors.setSecret(tx, user.id, secret);
    });
    return enrolmentOf(secret, this.config.twoFactor.issuer ?? this.config.site.name, checked.user.email);
  }

  /** Turns the factor on, and answers the recovery codes. Other sessions end, since a password alone opened them. */
  async enable(userId: Id, input: { code: string; keepSessionId?: Id }, client: AuthClient = {}): Promise<string[]> {
    this.requireFeature();
    warnOfMisspelt('TwoFactorService.enable', input, ['keepSessionId']);
    const keepSessionId = readKeptSession(input.keepSessionId);
    const { id } = (await this.users.get(userId)).user;
    return this.blocks.guess(client, this.limits.secondFactor(id), () =>
      this.users.change(id, async (tx, { user }) => {
        if (user.twoFactorEnabled) throw new AuthError('two_factor_already_enabled');
        if (user.status === 'disabled') throw new AuthError('account_disabled');
        if (!(await this.factors.secretOf(tx, id))) throw new AuthError('two_factor_not_enabled');
        if (!(await this.factors.useAppCode(tx, id, input.code))) throw wrongCode();
        await this.users.update(tx, user, { twoFactorEnabled: true });
        await this.sessions.endAll(tx, id, keepSessionId);
        await this.outbox.add(tx, 'two-factor-enabled', user);
        await this.events.emit(tx, 'two-factor.enabled', { user }, client);
        return this.factors.replaceRecoveryCodes(tx, id);
      }),
    );
  }

  /** Finishes a login. A wrong code leaves the challenge usable. `bearer` is what that login asked for. */
  async login(
    { challenge, code }: { challenge: string; code: string },
    client: AuthClient = {},
  ): Promise<LoggedIn & { bearer: boolean }> {
    this.requireFeature();
    const key = await this.keys.find(challenge, 'two-factor').catch((error: unknown) => {
      // Thrown inside a guess, so that it counts against the address.
      return this.blocks.guess(client, undefined, () => Promise.reject(error as Error));
    });
    try {
      await this.events.ask('login', { user: (await this.keys.ownerOf(key)).user }, client);
      return await this.blocks.guess(client, this.limits.secondFactor(key.userId), () =>
        this.keys.redeem(key, async (tx, account) => {
          await this.useCode(tx, account.user, code, client);
          const { remember = false, bearer = false } = key.payload;
          return { ...(await this.logins.openSession(tx, account, remember, client)), bearer };
        }),
      );
    } catch (error) {
      if (!hasCode(error, 'two_factor_expired')) await this.logins.reportFailure(error, key.userId, client);
      throw error;
    }
  }

  disable(userId: Id, proof: BothFactors, client: AuthClient = {}): Promise<void> {
    return this.withBothFactors(userId, proof, client, (tx, user) => this.turnOff(tx, user, false, client));
  }

  /** Answers new recovery codes. The old ones stop working. */
  renewRecoveryCodes(userId: Id, proof: BothFactors, client: AuthClient = {}): Promise<string[]> {
    return this.withBothFactors(userId, proof, client, async (tx, user) => {
      await this.outbox.add(tx, 'recovery-codes-renewed', user);
      await this.events.emit(tx, 'two-factor.recovery-codes-renewed', { user }, client);
      return this.factors.replaceRecoveryCodes(tx, user.id);
    });
  }

  /** For an operator: removes a lost factor, and ends the sessions that may be on the lost device. */
  remove(userId: Id, client: AuthClient = {}): Promise<void> {
    return this.users.change(userId, async (tx, { user }) => {
      if (!user.twoFactorEnabled) throw new AuthError('two_factor_not_enabled');
      await this.turnOff(tx, user, true, client);
      await this.sessions.endAll(tx, user.id);
    });
  }

  async status(userId: Id): Promise<TwoFactorStatus> {
    const { id, twoFactorEnabled: enabled } = (await this.users.get(userId)).user;
    return { enabled, recoveryCodesLeft: await this.database.read((db) => this.factors.countRecoveryCodes(db, id)) };
  }

  /** Encrypts every secret with the current `site.key`. When none is `unreadable`, previous keys can be dropped. */
  reencryptSecrets(): Promise<{ reencrypted: number; unreadable: number }> {
    return this.factors.resealAll();
  }

  private async withBothFactors<T>(
    userId: Id,
    { password, code }: BothFactors,
    client: AuthClient,
    work: (tx: Transaction, user: User) => Promise<T>,
  ): Promise<T> {
    this.requireFeature();
    const checked = await this.reauthentication.check(userId, password, client);
    return this.blocks.guess(client, this.limits.secondFactor(checked.user.id), () =>
      this.reauthentication.change(checked, async (tx, { user }) => {
        await this.useCode(tx, user, code, client);
        return work(tx, user);
      }),
    );
  }

  private async useCode(tx: Transaction, user: User, code: unknown, client: AuthClient): Promise<void> {
    if (!user.twoFactorEnabled) throw new AuthError('two_factor_not_enabled');
    if (await this.factors.useAppCode(tx, user.id, code)) return;
    if (!(await this.factors.useRecoveryCode(tx, user.id, code))) throw wrongCode();
    const remaining = await this.factors.countRecoveryCodes(tx, user.id);
    await this.outbox.add(tx, 'recovery-code-used', user, { params: { remaining: String(remaining) } });
    await this.events.emit(tx, 'two-factor.recovery-code-used', { user, remaining }, client);
  }

  private async turnOff(tx: Transaction, user: User, forced: boolean, client: AuthClient): Promise<void> {
    await this.factors.remove(tx, user.id);
    await this.keys.void(tx, user.id, 'two-factor');
    await this.users.update(tx, user, { twoFactorEnabled: false });
    await this.outbox.add(tx, 'two-factor-disabled', user);
    await this.events.emit(tx, 'two-factor.disabled', { user, forced }, client);
  }

  private requireFeature(): void {
    if (!this.config.twoFactor.enabled) throw new AuthError('function_disabled');
  }
}
