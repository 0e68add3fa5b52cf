import { Inject, Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import { AuthError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { type Id, readKeptSession } from '../../base/validation/arguments';
import { warnOfMisspelt } from '../../base/validation/misspelt-fields';
import type { LoggedIn } from '../../core/login/login-result';
import { Reauthentication } from '../../core/login/reauthentication';
import type { User } from '../../core/users/user.entity';
import { UserStore } from '../../core/users/user.store';
import { CodeCheck } from './code-check';
import { FactorSwitch } from './factor-switch';
import { FactorStore } from './factor.store';
import { type Enrolment, enrolmentOf, newSecret } from './totp';

export interface BothFactors {
  /** An account that has none needs a fresh session in its place. */
  password?: string;
  /** From the app, or a recovery code. */
  code: string;
}

export interface TwoFactorStatus {
  enabled: boolean;
  recoveryCodesLeft: number;
}

export interface SecondFactorNeeded {
  code: 'two_factor_required';
  /** For `TwoFactorService.login`. */
  challenge: string;
  expiresAt: Date;
}

@Injectable()
export class TwoFactorService {
  /** @internal */
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly users: UserStore,
    private readonly factors: FactorStore,
    private readonly reauthentication: Reauthentication,
    private readonly codes: CodeCheck,
    private readonly changes: FactorSwitch,
  ) {}

  /** Makes a secret for the user's app. Nothing changes for them until `enable`. */
  async setup(userId: Id, password: string | undefined, client: AuthClient = {}): Promise<Enrolment> {
    this.requireFeature();
    const checked = await this.reauthentication.check(userId, { password }, client);
    const secret = newSecret();
    await this.reauthentication.change(checked, (tx, { user }) => {
      if (user.twoFactorEnabled) throw new AuthError('two_factor_already_enabled');
      return this.factors.setSecret(tx, user.id, secret);
    });
    return enrolmentOf(secret, checked.user.email, this.config);
  }

  /** Turns the factor on, and answers the recovery codes. Other sessions end, since one factor alone opened them. */
  async enable(userId: Id, input: { code: string; keepSessionId?: Id }, client: AuthClient = {}): Promise<string[]> {
    this.requireFeature();
    warnOfMisspelt('TwoFactorService.enable', input, ['keepSessionId']);
    const keepSessionId = readKeptSession(input.keepSessionId);
    const { id } = (await this.users.get(userId)).user;
    return this.codes.guess(id, client, () =>
      this.users.change(id, async (tx, { user }) => {
        if (user.twoFactorEnabled) throw new AuthError('two_factor_already_enabled');
        if (user.status === 'disabled') throw new AuthError('account_disabled');
        await this.codes.useFirst(tx, user, input.code);
        return this.changes.turnOn(tx, user, keepSessionId, client);
      }),
    );
  }

  /** Finishes a login. A wrong code leaves the challenge usable. `bearer` is what that login asked for. */
  async login(
    { challenge, code }: { challenge: string; code: string },
    client: AuthClient = {},
  ): Promise<LoggedIn & { bearer: boolean }> {
    this.requireFeature();
    return this.codes.finishLogin(challenge, code, client);
  }

  disable(userId: Id, proof: BothFactors, client: AuthClient = {}): Promise<void> {
    return this.withBothFactors(userId, proof, client, (tx, user) => this.changes.turnOff(tx, user, false, client));
  }

  /** Answers new recovery codes. The old ones stop working. */
  renewRecoveryCodes(userId: Id, proof: BothFactors, client: AuthClient = {}): Promise<string[]> {
    return this.withBothFactors(userId, proof, client, (tx, user) => this.changes.renewCodes(tx, user, client));
  }

  /** For an operator: removes a lost factor, and ends the sessions that may be on the lost device. */
  remove(userId: Id, client: AuthClient = {}): Promise<void> {
    return this.users.change(userId, async (tx, { user }) => {
      if (!user.twoFactorEnabled) throw new AuthError('two_factor_not_enabled');
      await this.changes.turnOff(tx, user, true, client);
    });
  }

  async status(userId: Id): Promise<TwoFactorStatus> {
    const { id, twoFactorEnabled: enabled } = (await this.users.get(userId)).user;
    return { enabled, recoveryCodesLeft: await this.factors.recoveryCodesLeft(id) };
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
    const checked = await this.reauthentication.check(userId, { password }, client);
    return this.codes.guess(checked.user.id, client, () =>
      this.reauthentication.change(checked, async (tx, { user }) => {
        await this.codes.useAny(tx, user, code, client);
        return work(tx, user);
      }),
    );
  }

  private requireFeature(): void {
    if (!this.config.twoFactor.enabled) throw new AuthError('function_disabled');
  }
}
