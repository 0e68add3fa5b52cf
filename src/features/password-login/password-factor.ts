import { Inject, Injectable } from '@nestjs/common';
import { AuthError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { readFlag } from '../../base/validation/arguments';
import type { LoginResult } from '../../core/login/login-result';
import { LoginFlow, type Proof } from '../../core/login/login.flow';
import { PasswordService } from '../../core/password/password.service';
import { type Account, UserStore } from '../../core/users/user.store';
import { LoginGuesses } from './login-guesses';

export interface LoginInput {
  email: string;
  password: string;
  remember?: boolean;
}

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

  async logIn({ email, password, remember }: LoginInput, client: AuthClient, bearer = false): Promise<LoginResult> {
    const account = await this.users.find({ email });
    const prove = () => this.guesses.guess(email, account, client, () => this.check(password, account));
    const choices = { remember: readFlag(remember) === true, bearer };
    return this.logins.logIn({ method: 'password', userId: account?.user.id, prove, failure }, choices, client);
  }

  private async check(password: unknown, account: Account | undefined): Promise<Proof> {
    // Whoever has just registered knows a pending account's password, and must not learn that the address was free.
    const isHidden = this.config.strict && account?.user.status === 'pending';
    const { valid, newHash } = await this.passwords.verify(password, isHidden ? undefined : account?.passwordHash);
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
