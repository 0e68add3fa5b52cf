import { Controller, Inject } from '@nestjs/common';
import { fieldError } from '../../base/errors/auth.error';
import { type AuthClient, CurrentClient } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { BlockService, type BlockState } from '../../core/blocking/block.service';
import { type CaptchaInfo, CaptchaService } from '../../core/captcha/captcha.service';
import { LoginService } from '../../core/login/login.service';
import { DeviceTrust } from '../../core/sessions/device-trust';
import { CheckedBody, CurrentExchange } from '../../web/api/body.decorator';
import { Endpoint } from '../../web/api/endpoint.decorator';
import { LoginHandover, type LoginReply } from '../../web/api/login-handover';
import { Replies, type Reply } from '../../web/api/replies';
import { LoginDto } from './login.dto';

interface StatusReply {
  block: BlockState;
  captcha: CaptchaInfo | null;
  password: { minLength: number; minScore: number };
}

@Controller()
export class LoginController {
  /** @internal */
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly logins: LoginService,
    private readonly handover: LoginHandover,
    private readonly devices: DeviceTrust,
    private readonly blocks: BlockService,
    private readonly captcha: CaptchaService,
    private readonly replies: Replies,
  ) {}

  @Endpoint('login', {
    access: 'public',
    blocking: true,
    replies: ['logged_in', 'two_factor_required', 'two_factor_setup_required'],
    errors: ['email_password_incorrect', 'account_inactive', 'account_disabled', 'login_refused', 'bearer_disabled'],
  })
  async login(
    @CheckedBody(LoginDto) body: LoginDto,
    @CurrentExchange() exchange: Exchange,
  ): Promise<LoginReply | (Reply & { challenge: string; expiresAt: Date })> {
    const bearer = body.bearer === true;
    if (bearer && !this.config.session.bearer) throw fieldError('bearer', 'bearer_disabled');
    const client = this.devices.clientOf(exchange, body.deviceToken);
    const result = await this.logins.login(body, client, bearer);
    if (result.code === 'two_factor_required') return { ...this.replies.of(result.code, client), ...result };
    return this.handover.reply(exchange, result, bearer);
  }

  @Endpoint('status', { method: 'GET', access: 'public' })
  async status(@CurrentClient() client: AuthClient): Promise<StatusReply> {
    const { minLength, minScore } = this.config.password;
    const [block, captcha] = await Promise.all([this.blocks.state(client.ip), this.captcha.describe()]);
    return { block, captcha, password: { minLength, minScore } };
  }
}
