import { Controller } from '@nestjs/common';
import { IsObject, IsOptional, IsString } from 'class-validator';
import { type AuthClient, CurrentClient, clientOf } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import { CheckedBody, CurrentExchange } from '../../web/api/body.decorator';
import { Endpoint } from '../../web/api/endpoint.decorator';
import { type ChallengeReply, LoginReplies, type LoginReply } from '../../web/api/login-replies';
import { Replies } from '../../web/api/replies';
import { EmailDto, LoginChoicesDto } from '../../web/api/shared.dto';
import { STRING, TIME } from '../../web/openapi/schemas';
import { EmailLoginService } from './email-login.service';

class EmailLoginRequestDto extends EmailDto {
  @IsOptional() @IsString() challenge?: string;
}

class EmailLoginDto extends LoginChoicesDto {
  @IsString() challenge!: string;
  @IsString() code!: string;
  @IsOptional() @IsObject() profile?: Record<string, unknown>;
}

@Controller()
export class EmailLoginController {
  /** @internal */
  constructor(
    private readonly emailLogin: EmailLoginService,
    private readonly logins: LoginReplies,
    private readonly replies: Replies,
  ) {}

  @Endpoint('email-login/request', {
    summary: 'Ask for a login code by mail',
    access: 'public',
    blocking: true,
    replies: ['email_login_sent'],
    always: () => ({ challenge: { ...STRING, description: 'Keep it, and send it with the code.' }, expiresAt: TIME }),
    errors: ['email_invalid'],
  })
  async request(
    @CheckedBody(EmailLoginRequestDto) body: EmailLoginRequestDto,
    @CurrentClient() client: AuthClient,
  ): Promise<ChallengeReply> {
    const { challenge, expiresAt } = await this.emailLogin.request(body.email, client, body);
    return { ...this.replies.of('email_login_sent', client), challenge, expiresAt };
  }

  @Endpoint('email-login', {
    summary: 'Log in with a mailed code',
    access: 'optional',
    blocking: true,
    logsIn: true,
    chosen: true,
    errors: ['email_code_incorrect', 'registration_refused', 'email_taken'],
  })
  async login(
    @CheckedBody(EmailLoginDto) body: EmailLoginDto,
    @CurrentExchange() exchange: Exchange,
  ): Promise<LoginReply | ChallengeReply> {
    return this.logins.of(exchange, await this.emailLogin.login(body, clientOf(exchange)), body.bearer === true);
  }
}
