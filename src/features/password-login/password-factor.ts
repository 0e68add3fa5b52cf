import { Inject, Injectable } from '@nestjs/common';
import { AuthError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { LoginGuesses } from '../../core/login/login-guesses';
import { type LoginResult, choicesIn } from '../../core/login/login-result';
import { LoginFlow, type Proof } from '../../core/login/login.flow';
import { PasswordService } from '../../core/password/password.service';
import type { ChosenInput } from '../../core/users/chosen-fields';
import { type Account, UserStore } from '../../core/users/user.store';

export interface LoginInput {
  /** Where accounts have names as well, it takes either. */
  email: string;
  password: string;
  remember?: boolean;
}

/** With a name in place of the address. */
export type NamedLoginInput = Omit<LoginInput, 'email'> & Required<ChosenInput> & { email?: undefined };

const failure = 'email_password_incorrect';

/** The password as a first factor. */
@Injectable()
export class PasswordFactor {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly users: UserStore,
    private readonly passwords: PasswordService,
    private readonly guesses: LoginGuesses,
    private readonly logins: LoginFlow,
  ) {}

  async logIn(input: LoginInput | NamedLoginInput, client: AuthClient, bearer = false): Promise<LoginResult> {
    const claimant = await this.guesses.claimantOf(input);
    const { account } = claimant;
    const check = (isSpent: boolean) =>
      this.check(input.password, isSpent || this.isHidden(account) ? undefined : account);
    const prove = () => this.guesses.guess(claimant, client, check);
    const choices = choicesIn({ remember: input.remember, bearer });
    return this.logins.logIn({ method: 'password', userId: account?.user.id, prove, failure }, choices, client);
  }

  /** Whoever has just registered knows a pending account's password, and must not learn that the address was free. */
  private isHidden(account: Account | undefined): boolean {
    return this.config.strict && account?.user.status === 'pending';
  }

  private async check(password: unknown, account: Account | undefined): Promise<Proof> {
    const { valid, newHash } = await this.passwords.verify(password, account?.passwordHash);
    if (!valid || !account) throw new AuthError(failure);
    const { user, passwordHash, passwordVersion } = account;
    return {
      user,
      settle: async (tx, current) => {
        if (current.passwordVersion !== passwordVersion) throw new AuthError(failure);
        if (passwordHash && newHash) await this.users.rehash(tx, user.id, passwordHash, newHash);
      },
    };
  }
}
