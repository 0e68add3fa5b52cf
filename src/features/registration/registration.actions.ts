import { Inject, Injectable } from '@nestjs/common';
import type { AuthSuccessCode } from '../../base/errors/codes';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { Outbox } from '../../core/mail/outbox';
import type { RegisterInput } from './applicants';
import { RegistrationFlow } from './registration.flow';

/** What a request does, whether it came by the REST route or by the page. Each answers the code of its reply. */
@Injectable()
export class RegistrationActions {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly flow: RegistrationFlow,
    private readonly outbox: Outbox,
  ) {}

  async register(
    input: RegisterInput,
    client: AuthClient,
  ): Promise<{ code: AuthSuccessCode; activationRequired: boolean }> {
    await this.flow.register(input, client);
    const activationRequired = this.config.registration.activation;
    const suppressed = activationRequired && this.outbox.isSuppressed('activation');
    return { code: suppressed ? 'register_success_emailmessage_suppressed' : 'register_success', activationRequired };
  }

  async activate(key: string, client: AuthClient): Promise<AuthSuccessCode> {
    await this.flow.activate(key, client);
    return 'account_activated';
  }

  async resendActivation(email: string, client: AuthClient): Promise<AuthSuccessCode> {
    await this.flow.resendActivation(email, client);
    return 'activation_sent';
  }
}
