import { Controller } from '@nestjs/common';
import { type AuthClient, CurrentClient } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import { DeviceTrust } from '../../core/sessions/device-trust';
import { CurrentSession } from '../../core/sessions/session.decorators';
import { Session } from '../../core/sessions/session.entity';
import { CheckedBody, CurrentExchange } from '../../web/api/body.decorator';
import { Endpoint } from '../../web/api/endpoint.decorator';
import { LoginHandover, type LoginReply } from '../../web/api/login-handover';
import { Replies, type Reply } from '../../web/api/replies';
import { PasswordDto } from '../password-login/login.dto';
import type { Enrolment } from './totp';
import { BothFactorsDto, ChallengeDto, CodeDto } from './two-factor.dto';
import { TwoFactorService } from './two-factor.service';

@Controller()
export class TwoFactorController {
  /** @internal */
  constructor(
    private readonly twoFactor: TwoFactorService,
    private readonly handover: LoginHandover,
    private readonly devices: DeviceTrust,
    private readonly replies: Replies,
  ) {}

  @Endpoint('two-factor/setup', {
    access: 'enrolment',
    blocking: true,
    replies: ['two_factor_setup_started'],
    errors: ['password_incorrect', 'two_factor_already_enabled'],
  })
  async setup(
    @CheckedBody(PasswordDto) { password }: PasswordDto,
    @CurrentSession() { userId }: Session,
    @CurrentClient() client: AuthClient,
  ): Promise<Reply & Enrolment> {
    const enrolment = await this.twoFactor.setup(userId, password, client);
    return { ...this.replies.of('two_factor_setup_started', client), ...enrolment };
  }

  @Endpoint('two-factor/enable', {
    access: 'enrolment',
    blocking: true,
    replies: ['two_factor_enabled'],
    errors: ['two_factor_incorrect', 'two_factor_already_enabled', 'two_factor_not_enabled'],
  })
  async enable(
    @CheckedBody(CodeDto) { code }: CodeDto,
    @CurrentSession() session: Session,
    @CurrentClient() client: AuthClient,
    @CurrentExchange() exchange: Exchange,
  ): Promise<Reply & { recoveryCodes: string[] }> {
    const recoveryCodes = await this.twoFactor.enable(session.userId, { code, keepSessionId: session.id }, client);
    await this.handover.replaceToken(exchange, session);
    return { ...this.replies.of('two_factor_enabled', client), recoveryCodes };
  }

  @Endpoint('two-factor/login', {
    access: 'public',
    blocking: true,
    replies: ['logged_in'],
    errors: ['two_factor_incorrect', 'two_factor_expired', 'login_refused'],
  })
  async login(
    @CheckedBody(ChallengeDto) body: ChallengeDto,
    @CurrentExchange() exchange: Exchange,
  ): Promise<LoginReply> {
    const login = await this.twoFactor.login(body, this.devices.clientOf(exchange, body.deviceToken));
    return this.handover.reply(exchange, login, login.bearer);
  }

  @Endpoint('two-factor/disable', {
    access: 'session',
    blocking: true,
    replies: ['two_factor_disabled'],
    errors: ['password_incorrect', 'two_factor_incorrect', 'two_factor_not_enabled'],
  })
  async disable(
    @CheckedBody(BothFactorsDto) body: BothFactorsDto,
    @CurrentSession() { userId }: Session,
    @CurrentClient() client: AuthClient,
  ): Promise<Reply> {
    await this.twoFactor.disable(userId, body, client);
    return this.replies.of('two_factor_disabled', client);
  }

  @Endpoint('two-factor/recovery-codes', {
    access: 'session',
    blocking: true,
    replies: ['recovery_codes_renewed'],
    errors: ['password_incorrect', 'two_factor_incorrect', 'two_factor_not_enabled'],
  })
  async renewRecoveryCodes(
    @CheckedBody(BothFactorsDto) body: BothFactorsDto,
    @CurrentSession() { userId }: Session,
    @CurrentClient() client: AuthClient,
  ): Promise<Reply & { recoveryCodes: string[] }> {
    const recoveryCodes = await this.twoFactor.renewRecoveryCodes(userId, body, client);
    return { ...this.replies.of('recovery_codes_renewed', client), recoveryCodes };
  }
}
