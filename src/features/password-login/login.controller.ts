import { Controller, Inject } from '@nestjs/common';
import { IsString } from 'class-validator';
import { type AuthClient, CurrentClient, clientOf } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { BlockService, type BlockState } from '../../core/blocking/block.service';
import type { CaptchaInfo } from '../../core/captcha/captcha';
import { CaptchaService } from '../../core/captcha/captcha.service';
import { WaysIn } from '../../core/login/ways-in';
import { CheckedBody, CurrentExchange } from '../../web/api/body.decorator';
import { Endpoint } from '../../web/api/endpoint.decorator';
import { type ChallengeReply, LoginReplies, type LoginReply } from '../../web/api/login-replies';
import { LoginChoicesDto } from '../../web/api/shared.dto';
import { CAPTCHA, INTEGER, STRING, choice, listOf, object } from '../../web/openapi/schemas';
import { PasswordFactor } from './password-factor';

class LoginDto extends LoginChoicesDto {
  @IsString() email!: string;
  @IsString() password!: string;
}

interface StatusReply {
  block: BlockState;
  captcha: CaptchaInfo | null;
  password: { minLength: number; minScore: number };
  /** The ways to log in, while there is one besides the password. */
  methods?: string[];
}

@Controller()
export class LoginController {
  /** @internal */
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly password: PasswordFactor,
    private readonly replies: LoginReplies,
    private readonly waysIn: WaysIn,
    private readonly blocks: BlockService,
    private readonly captcha: CaptchaService,
  ) {}

  @Endpoint('login', {
    summary: 'Log in',
    access: 'public',
    blocking: true,
    logsIn: true,
    chosen: { inPlaceOf: 'email' },
    errors: ['email_password_incorrect'],
  })
  async login(
    @CheckedBody(LoginDto) body: LoginDto,
    @CurrentExchange() exchange: Exchange,
  ): Promise<LoginReply | ChallengeReply> {
    const bearer = body.bearer === true;
    return this.replies.of(exchange, await this.password.logIn(body, clientOf(exchange), bearer), bearer);
  }

  @Endpoint('status', {
    summary: 'Read what a form needs: the block state, the captcha and the password policy',
    method: 'GET',
    access: 'public',
    always: () => ({
      block: choice(['allow', 'verify', 'block']),
      captcha: CAPTCHA,
      password: object({ minLength: INTEGER, minScore: INTEGER }),
    }),
    sometimes: () => ({
      methods: { ...listOf(STRING), description: 'While there is a way to log in besides the password.' },
    }),
  })
  async status(@CurrentClient() client: AuthClient): Promise<StatusReply> {
    const { minLength, minScore } = this.config.password;
    const [block, captcha] = await Promise.all([this.blocks.state(client.ip), this.captcha.describe()]);
    const { methods } = this.waysIn;
    return { block, captcha, password: { minLength, minScore }, ...(methods && { methods }) };
  }
}
