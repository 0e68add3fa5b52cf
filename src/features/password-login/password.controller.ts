import { Controller } from '@nestjs/common';
import { IsOptional, IsString } from 'class-validator';
import { type AuthClient, CurrentClient, clientOf } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import { CurrentSession } from '../../core/sessions/session.decorators';
import { Session } from '../../core/sessions/session.entity';
import { BodyDto, CheckedBody, CurrentExchange, PasswordPrompt } from '../../web/api/body.decorator';
import { Endpoint } from '../../web/api/endpoint.decorator';
import { NEW_PASSWORD_ERRORS } from '../../web/api/error-lists';
import { Replies, type Reply } from '../../web/api/replies';
import { EmailDto, KeyDto } from '../../web/api/shared.dto';
import { type Properties, STRING } from '../../web/openapi/schemas';
import { PasswordActions } from './password.actions';

class ResetPasswordDto extends KeyDto {
  @IsString() password!: string;
  @IsOptional() @IsString() repeatPassword?: string;
}

class ChangePasswordDto extends BodyDto {
  @PasswordPrompt() currentPassword!: string;
  @IsString() newPassword!: string;
  @IsOptional() @IsString() repeatPassword?: string;
}

@Controller()
export class PasswordController {
  /** @internal */
  constructor(
    private readonly actions: PasswordActions,
    private readonly replies: Replies,
  ) {}

  @Endpoint('request-reset', {
    summary: 'Ask for a password reset mail',
    access: 'public',
    blocking: true,
    replies: ['reset_requested', 'reset_requested_emailmessage_suppressed'],
    errors: ['email_invalid'],
  })
  async requestReset(@CheckedBody(EmailDto) body: EmailDto, @CurrentClient() client: AuthClient): Promise<Reply> {
    return this.replies.of(await this.actions.requestReset(body.email, client), client);
  }

  @Endpoint('reset-password', {
    summary: 'Set a new password with the mailed key',
    access: 'optional',
    blocking: true,
    replies: ['password_reset'],
    errors: ['resetkey_incorrect', 'resetkey_expired', 'newpassword_match', ...NEW_PASSWORD_ERRORS],
  })
  async resetPassword(
    @CheckedBody(ResetPasswordDto) body: ResetPasswordDto,
    @CurrentExchange() exchange: Exchange,
  ): Promise<Reply> {
    return this.replies.of(await this.actions.reset(body, exchange), clientOf(exchange));
  }

  @Endpoint('change-password', {
    summary: 'Change the password',
    access: 'session',
    sensitive: true,
    blocking: true,
    replies: ['password_changed'],
    sometimes: ({ strict, session }): Properties =>
      strict && session.bearer
        ? { token: { ...STRING, description: 'For a bearer client, in place of its old one.' } }
        : {},
    errors: ['password_incorrect', 'newpassword_match', ...NEW_PASSWORD_ERRORS],
  })
  async changePassword(
    @CheckedBody(ChangePasswordDto) body: ChangePasswordDto,
    @CurrentSession() session: Session,
    @CurrentExchange() exchange: Exchange,
  ): Promise<Reply & { token?: string }> {
    const { code, token } = await this.actions.change(body, session, exchange);
    return { ...this.replies.of(code, clientOf(exchange)), ...(token && { token }) };
  }
}
