import { Controller } from '@nestjs/common';
import { IsObject, IsOptional, IsString } from 'class-validator';
import { clientOf } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import { CheckedBody, CurrentExchange } from '../../web/api/body.decorator';
import { Endpoint } from '../../web/api/endpoint.decorator';
import { NEW_EMAIL_ERRORS } from '../../web/api/error-lists';
import { type ChallengeReply, LoginReplies, type LoginReply } from '../../web/api/login-replies';
import { Replies, type Reply } from '../../web/api/replies';
import { LoginChoicesDto } from '../../web/api/shared.dto';
import { STRING, listOf, object } from '../../web/openapi/schemas';
import { OAuthService } from './oauth.service';
import type { OAuthProvider } from './providers/providers';

class OAuthExchangeDto extends LoginChoicesDto {
  @IsString() code!: string;
  @IsString() verifier!: string;
}

class OAuthRegisterDto extends OAuthExchangeDto {
  @IsOptional() @IsString() email?: string;
  @IsOptional() @IsString() emailCode?: string;
  @IsOptional() @IsObject() profile?: Record<string, unknown>;
}

@Controller()
export class OAuthController {
  /** @internal */
  constructor(
    private readonly oauth: OAuthService,
    private readonly logins: LoginReplies,
    private readonly replies: Replies,
  ) {}

  @Endpoint('oauth', {
    summary: 'List the providers',
    method: 'GET',
    access: 'public',
    always: () => ({ providers: listOf(object({ name: STRING, label: STRING, url: STRING })) }),
  })
  providers(): { providers: OAuthProvider[] } {
    return { providers: this.oauth.providers() };
  }

  @Endpoint('oauth/exchange', {
    summary: "Log in with the code of a provider's callback",
    access: 'optional',
    logsIn: true,
    errors: ['oauth_expired', 'oauth_details_required', 'oauth_not_linked', 'oauth_other_user', 'user_blocked'],
  })
  async exchange(
    @CheckedBody(OAuthExchangeDto) body: OAuthExchangeDto,
    @CurrentExchange() exchange: Exchange,
  ): Promise<LoginReply | ChallengeReply> {
    return this.logins.of(exchange, await this.oauth.exchange(body, clientOf(exchange)), body.bearer === true);
  }

  @Endpoint('oauth/register', {
    summary: 'Give what a new account needs, and log in',
    access: 'public',
    blocking: true,
    logsIn: true,
    chosen: true,
    replies: ['oauth_email_sent'],
    errors: [
      ...NEW_EMAIL_ERRORS,
      ...(['oauth_expired', 'email_code_incorrect', 'oauth_email_taken', 'identity_taken'] as const),
      ...(['oauth_not_linked', 'registration_refused', 'too_many_requests'] as const),
    ],
  })
  async register(
    @CheckedBody(OAuthRegisterDto) body: OAuthRegisterDto,
    @CurrentExchange() exchange: Exchange,
  ): Promise<LoginReply | ChallengeReply | (Reply & { expiresAt: Date })> {
    const client = clientOf(exchange);
    const result = await this.oauth.register(body, client);
    if (result.code !== 'oauth_email_sent') return this.logins.of(exchange, result, body.bearer === true);
    return { ...this.replies.of(result.code, client), expiresAt: result.expiresAt };
  }
}
