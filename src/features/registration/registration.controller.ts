import { Controller, Inject } from '@nestjs/common';
import { type AuthClient, CurrentClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { Outbox } from '../../core/mail/outbox';
import { CheckedBody } from '../../web/api/body.decorator';
import { Endpoint } from '../../web/api/endpoint.decorator';
import { NEW_EMAIL_ERRORS, NEW_PASSWORD_ERRORS } from '../../web/api/error-lists';
import { Replies, type Reply } from '../../web/api/replies';
import { AccountService } from '../management/account.service';
import { EmailDto, KeyDto, RegisterDto } from '../profile/account.dto';

@Controller()
export class RegistrationController {
  /** @internal */
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly accounts: AccountService,
    private readonly outbox: Outbox,
    private readonly replies: Replies,
  ) {}

  @Endpoint('register', {
    access: 'public',
    blocking: true,
    status: 201,
    replies: ['register_success', 'register_success_emailmessage_suppressed'],
    errors: [...NEW_EMAIL_ERRORS, ...NEW_PASSWORD_ERRORS, 'email_taken', 'registration_refused'],
  })
  async register(
    @CheckedBody(RegisterDto) body: RegisterDto,
    @CurrentClient() client: AuthClient,
  ): Promise<Reply & { activationRequired: boolean }> {
    await this.accounts.register(body, client);
    const activationRequired = this.config.registration.activation;
    const suppressed = activationRequired && this.outbox.isSuppressed('activation');
    const code = suppressed ? 'register_success_emailmessage_suppressed' : 'register_success';
    return { ...this.replies.of(code, client), activationRequired };
  }

  @Endpoint('activate', {
    access: 'public',
    blocking: true,
    replies: ['account_activated'],
    errors: ['activationkey_incorrect', 'activationkey_expired'],
  })
  async activate(@CheckedBody(KeyDto) body: KeyDto, @CurrentClient() client: AuthClient): Promise<Reply> {
    await this.accounts.activate(body.key, client);
    return this.replies.of('account_activated', client);
  }

  @Endpoint('resend-activation', {
    access: 'public',
    blocking: true,
    replies: ['activation_sent'],
    errors: ['email_invalid'],
  })
  async resendActivation(@CheckedBody(EmailDto) body: EmailDto, @CurrentClient() client: AuthClient): Promise<Reply> {
    await this.accounts.resendActivation(body.email, client);
    return this.replies.of('activation_sent', client);
  }
}
