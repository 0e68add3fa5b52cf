import { Inject, Injectable } from '@nestjs/common';
import { requireOn } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { warnOfMisspelt } from '../../base/validation/misspelt-fields';
import type { LoginResult } from '../../core/login/login-result';
import { CodeFactor, type EmailLoginInput } from './code-factor';
import { CodeRequests, type EmailLoginRequest } from './code-requests';

/** Logging in by a mailed code. Its methods throw `function_disabled` unless the option `emailLogin` is given. */
@Injectable()
export class EmailLoginService {
  /** @internal */
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly requests: CodeRequests,
    private readonly factor: CodeFactor,
  ) {}

  /**
   * Mails a code, and answers the same for an unknown address. If it is too soon for another mail, a client that
   * passes the `challenge` which it holds gets that one back.
   */
  async request(
    email: string,
    client: AuthClient = {},
    { challenge }: { challenge?: string } = {},
  ): Promise<EmailLoginRequest> {
    return this.requests.answer(email, challenge, requireOn(this.config.emailLogin), client);
  }

  /** Answers as `AccountService.login` does. */
  async login(input: EmailLoginInput, client: AuthClient = {}): Promise<LoginResult> {
    warnOfMisspelt('EmailLoginService.login', input, ['remember', 'bearer', 'profile']);
    return this.factor.logIn(input, requireOn(this.config.emailLogin), client);
  }
}
