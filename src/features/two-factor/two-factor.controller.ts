import { Controller } from '@nestjs/common';
import { type AuthClient, CurrentClient, clientOf } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import { CurrentSession } from '../../core/sessions/session.decorators';
import { Session } from '../../core/sessions/session.entity';
import { CheckedBody, CurrentExchange } from '../../web/api/body.decorator';
import { Endpoint } from '../../web/api/endpoint.decorator';
import { LoginReplies, type LoginReply } from '../../web/api/login-replies';
import { Replies, type Reply } from '../../web/api/replies';
import { PasswordDto } from '../../web/api/shared.dto';
import { STRING, TIME, listOf, tokenFields } from '../../web/openapi/schemas';
import { EnableAction } from './enable.action';
import type { Enrolment } from './totp';
import { BothFactorsDto, ChallengeDto, CodeDto } from './two-factor.dto';
import { TwoFactorService } from './two-factor.service';

const withCodes = () => ({ recoveryCodes: listOf(STRING) });

@Controller()
export class TwoFactorController {
  /** @internal */
  constructor(
    private readonly twoFactor: TwoFactorService,
    private readonly enabling: EnableAction,
    private readonly logins: LoginReplies,
    private readonly replies: Replies,
  ) {}

  @Endpoint('two-factor/setup', {
    summary: 'Start setting up a second factor',
    access: 'held',
    blocking: true,
    replies: ['two_factor_setup_started'],
    always: () => ({ secret: STRING, uri: STRING, qr: STRING }),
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
    summary: 'Turn the second factor on',
    access: 'held',
    blocking: true,
    replies: ['two_factor_enabled'],
    always: withCodes,
    errors: ['two_factor_incorrect', 'two_factor_already_enabled', 'two_factor_not_enabled'],
  })
  async enable(
    @CheckedBody(CodeDto) { code }: CodeDto,
    @CurrentSession() session: Session,
    @CurrentClient() client: AuthClient,
    @CurrentExchange() exchange: Exchange,
  ): Promise<Reply & { recoveryCodes: string[] }> {
    const recoveryCodes = await this.enabling.run(code, session, exchange);
    return { ...this.replies.of('two_factor_enabled', client), recoveryCodes };
  }

  @Endpoint('two-factor/login', {
    summary: 'Finish a login with a one-time or recovery code',
    access: 'public',
    blocking: true,
    replies: ['logged_in'],
    always: (_, user) => ({ user, expiresAt: TIME }),
    sometimes: tokenFields,
    errors: ['two_factor_incorrect', 'two_factor_expired', 'login_refused'],
  })
  async login(
    @CheckedBody(ChallengeDto) body: ChallengeDto,
    @CurrentExchange() exchange: Exchange,
  ): Promise<LoginReply> {
    const login = await this.twoFactor.login(body, clientOf(exchange));
    return this.logins.ofSession(exchange, login, login.bearer);
  }

  @Endpoint('two-factor/disable', {
    summary: 'Turn the second factor off',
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
    summary: 'Replace the recovery codes',
    access: 'session',
    blocking: true,
    replies: ['recovery_codes_renewed'],
    always: withCodes,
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
