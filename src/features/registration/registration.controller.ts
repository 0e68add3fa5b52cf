import { Controller } from '@nestjs/common';
import { IsObject, IsOptional, IsString } from 'class-validator';
import { type AuthClient, CurrentClient } from '../../base/http/auth-client';
import { CheckedBody } from '../../web/api/body.decorator';
import { Endpoint } from '../../web/api/endpoint.decorator';
import { NEW_EMAIL_ERRORS, NEW_PASSWORD_ERRORS } from '../../web/api/error-lists';
import { Replies, type Reply } from '../../web/api/replies';
import { EmailDto, KeyDto } from '../../web/api/shared.dto';
import { BOOLEAN } from '../../web/openapi/schemas';
import { RegistrationActions } from './registration.actions';

class RegisterDto extends EmailDto {
  @IsString() password!: string;
  @IsOptional() @IsString() repeatPassword?: string;
  @IsOptional() @IsObject() profile?: Record<string, unknown>;
}

@Controller()
export class RegistrationController {
  /** @internal */
  constructor(
    private readonly actions: RegistrationActions,
    private readonly replies: Replies,
  ) {}

  @Endpoint('register', {
    summary: 'Register an account',
    access: 'public',
    blocking: true,
    wholeProfile: true,
    chosen: true,
    status: 201,
    replies: ['register_success', 'register_success_emailmessage_suppressed'],
    always: () => ({ activationRequired: BOOLEAN }),
    errors: [...NEW_EMAIL_ERRORS, ...NEW_PASSWORD_ERRORS, 'email_taken', 'registration_refused'],
  })
  async register(
    @CheckedBody(RegisterDto) body: RegisterDto,
    @CurrentClient() client: AuthClient,
  ): Promise<Reply & { activationRequired: boolean }> {
    const { code, activationRequired } = await this.actions.register(body, client);
    return { ...this.replies.of(code, client), activationRequired };
  }

  @Endpoint('activate', {
    summary: 'Activate an account with the mailed key',
    access: 'public',
    blocking: true,
    replies: ['account_activated'],
    errors: ['activationkey_incorrect', 'activationkey_expired'],
  })
  async activate(@CheckedBody(KeyDto) body: KeyDto, @CurrentClient() client: AuthClient): Promise<Reply> {
    return this.replies.of(await this.actions.activate(body.key, client), client);
  }

  @Endpoint('resend-activation', {
    summary: 'Send the activation mail again',
    access: 'public',
    blocking: true,
    replies: ['activation_sent'],
    errors: ['email_invalid'],
  })
  async resendActivation(@CheckedBody(EmailDto) body: EmailDto, @CurrentClient() client: AuthClient): Promise<Reply> {
    return this.replies.of(await this.actions.resendActivation(body.email, client), client);
  }
}
