import { Controller } from '@nestjs/common';
import { type AuthClient, CurrentClient } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import { Outbox } from '../../core/mail/outbox';
import { DeviceTrust } from '../../core/sessions/device-trust';
import { CurrentSession } from '../../core/sessions/session.decorators';
import { Session } from '../../core/sessions/session.entity';
import { CheckedBody, CurrentExchange } from '../../web/api/body.decorator';
import { Endpoint } from '../../web/api/endpoint.decorator';
import { NEW_PASSWORD_ERRORS } from '../../web/api/error-lists';
import { LoginHandover } from '../../web/api/login-handover';
import { Replies, type Reply } from '../../web/api/replies';
import { AccountService } from '../management/account.service';
import { ChangePasswordDto, EmailDto, ResetPasswordDto } from '../profile/account.dto';

@Controller()
export class PasswordController {
  /** @internal */
  constructor(
    private readonly accounts: AccountService,
    private readonly devices: DeviceTrust,
    private readonly handover: LoginHandover,
    private readonly outbox: Outbox,
    private readonly replies: Replies,
  ) {}

  @Endpoint('request-reset', {
    access: 'public',
    blocking: true,
    replies: ['reset_requested', 'reset_requested_emailmessage_suppressed'],
    errors: ['email_invalid'],
  })
  async requestReset(@CheckedBody(EmailDto) body: EmailDto, @CurrentClient() client: AuthClient): Promise<Reply> {
    await this.accounts.requestReset(body.email, client);
    const suppressed = this.outbox.isSuppressed('reset');
    return this.replies.of(suppressed ? 'reset_requested_emailmessage_suppressed' : 'reset_requested', client);
  }

  @Endpoint('reset-password', {
    access: 'public',
    blocking: true,
    replies: ['password_reset'],
    errors: ['resetkey_incorrect', 'resetkey_expired', 'newpassword_match', ...NEW_PASSWORD_ERRORS],
  })
  async resetPassword(
    @CheckedBody(ResetPasswordDto) body: ResetPasswordDto,
    @CurrentExchange() exchange: Exchange,
  ): Promise<Reply> {
    const client = this.devices.clientOf(exchange);
    const { deviceToken } = await this.accounts.resetPassword(body, client);
    this.devices.remember(exchange, deviceToken);
    return this.replies.of('password_reset', client);
  }

  @Endpoint('change-password', {
    access: 'session',
    blocking: true,
    replies: ['password_changed'],
    errors: ['password_incorrect', 'newpassword_match', ...NEW_PASSWORD_ERRORS],
  })
  async changePassword(
    @CheckedBody(ChangePasswordDto) { currentPassword, newPassword, repeatPassword }: ChangePasswordDto,
    @CurrentSession() session: Session,
    @CurrentExchange() exchange: Exchange,
  ): Promise<Reply> {
    const client = this.devices.clientOf(exchange);
    const input = { currentPassword, newPassword, repeatPassword, keepSessionId: session.id };
    const { deviceToken } = await this.accounts.changePassword(session.userId, input, client);
    await this.handover.replaceToken(exchange, session);
    this.devices.remember(exchange, deviceToken);
    return this.replies.of('password_changed', client);
  }
}
