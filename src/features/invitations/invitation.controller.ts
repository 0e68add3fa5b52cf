import { Controller } from '@nestjs/common';
import { IsObject, IsOptional, IsString } from 'class-validator';
import { clientOf } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import { CheckedBody, CurrentExchange } from '../../web/api/body.decorator';
import { Endpoint } from '../../web/api/endpoint.decorator';
import { NEW_PASSWORD_ERRORS } from '../../web/api/error-lists';
import { LoginReplies, type LoginReply } from '../../web/api/login-replies';
import { Replies, type Reply } from '../../web/api/replies';
import { KeyDto, LoginChoicesDto } from '../../web/api/shared.dto';
import { BOOLEAN, STRING, TIME, tokenFields } from '../../web/openapi/schemas';
import type { OpenInvitation } from './acceptance';
import { InvitationService } from './invitation.service';

class AcceptInvitationDto extends LoginChoicesDto {
  @IsString() key!: string;
  @IsOptional() @IsString() password?: string;
  @IsOptional() @IsString() repeatPassword?: string;
  @IsOptional() @IsObject() profile?: Record<string, unknown>;
}

const KEY_ERRORS = ['invitationkey_incorrect', 'invitationkey_expired'] as const;

@Controller()
export class InvitationController {
  /** @internal */
  constructor(
    private readonly invitations: InvitationService,
    private readonly logins: LoginReplies,
    private readonly replies: Replies,
  ) {}

  @Endpoint('check-invitation', {
    summary: "Read what an invitation's key is for, without using it",
    access: 'public',
    always: () => ({ email: STRING, expiresAt: TIME, hasAccount: BOOLEAN, needsPassword: BOOLEAN }),
    errors: [...KEY_ERRORS],
  })
  check(@CheckedBody(KeyDto) { key }: KeyDto): Promise<OpenInvitation> {
    return this.invitations.check(key);
  }

  @Endpoint('accept-invitation', {
    summary: 'Accept an invitation',
    access: 'optional',
    blocking: true,
    chosen: true,
    replies: ['invitation_accepted'],
    sometimes: (config, user) => ({ user, expiresAt: TIME, ...tokenFields(config) }),
    errors: [
      ...KEY_ERRORS,
      ...NEW_PASSWORD_ERRORS,
      ...(['invitation_needs_login', 'account_disabled', 'email_taken', 'bearer_disabled', 'login_refused'] as const),
    ],
  })
  async accept(
    @CheckedBody(AcceptInvitationDto) body: AcceptInvitationDto,
    @CurrentExchange() exchange: Exchange,
  ): Promise<Reply & Partial<LoginReply>> {
    const client = clientOf(exchange);
    const { login } = await this.invitations.accept(body, client);
    const session = login && (await this.logins.of(exchange, login, body.bearer === true));
    return { ...session, ...this.replies.of('invitation_accepted', client) };
  }
}
