import { Controller, Param } from '@nestjs/common';
import { IsArray, IsOptional, IsString } from 'class-validator';
import { clientOf } from '../../../base/http/auth-client';
import type { Exchange } from '../../../base/http/exchange';
import type { Page, PageQuery } from '../../../base/validation/arguments';
import { CheckedBody, CurrentExchange } from '../../../web/api/body.decorator';
import { Replies, type Reply } from '../../../web/api/replies';
import { EmailDto } from '../../../web/api/shared.dto';
import { INTEGER, STRING, TIME, listOf, object } from '../../../web/openapi/schemas';
import { InvitationService } from '../../invitations/invitation.service';
import type { Invitation } from '../../invitations/invitation.store';
import { AdminInvitations } from '../admin-invitations';
import { AdminEndpoint, asAdmin } from '../admin.guard';
import { GivenQuery, PAGE_QUERY, orNull, pageOf } from './shapes';

class InviteDto extends EmailDto {
  @IsOptional() @IsArray() @IsString({ each: true }) roles?: string[];
  @IsOptional() @IsString() language?: string;
}

const INVITATION = {
  title: 'AuthInvitation',
  ...object({
    id: INTEGER,
    email: STRING,
    roles: listOf(STRING),
    language: orNull(STRING),
    invitedBy: orNull(INTEGER),
    sentAt: TIME,
    expiresAt: TIME,
  }),
};

type SentReply = Reply & { invitation: Invitation };

@Controller()
export class AdminInvitationsController {
  /** @internal */
  constructor(
    private readonly invitations: InvitationService,
    private readonly sending: AdminInvitations,
    private readonly replies: Replies,
  ) {}

  @AdminEndpoint('admin/invitations', {
    summary: 'Invite somebody',
    status: 201,
    replies: ['invitation_sent'],
    always: () => ({ invitation: INVITATION }),
    errors: ['email_invalid', 'email_short', 'email_long', 'role_unknown', 'function_disabled'],
  })
  async invite(
    @CheckedBody(InviteDto) { email, roles, language }: InviteDto,
    @CurrentExchange() exchange: Exchange,
  ): Promise<SentReply> {
    return this.sent(await this.sending.invite({ email, roles, language }, asAdmin(exchange)), exchange);
  }

  @AdminEndpoint('admin/invitations', {
    summary: 'List the invitations that have not been accepted',
    method: 'GET',
    query: PAGE_QUERY,
    always: () => pageOf(INVITATION),
  })
  list(@GivenQuery() query: PageQuery): Promise<Page<Invitation>> {
    return this.invitations.list(query);
  }

  @AdminEndpoint('admin/invitations', {
    summary: 'Send an invitation again, with a new key',
    path: 'admin/invitations/:id/resend',
    replies: ['invitation_sent'],
    always: () => ({ invitation: INVITATION }),
    errors: ['invitation_not_found', 'function_disabled'],
  })
  async resend(@Param('id') id: string, @CurrentExchange() exchange: Exchange): Promise<SentReply> {
    return this.sent(await this.sending.resend(id, asAdmin(exchange)), exchange);
  }

  @AdminEndpoint('admin/invitations', {
    summary: 'Revoke an invitation',
    method: 'DELETE',
    path: 'admin/invitations/:id',
    replies: ['invitation_revoked'],
    errors: ['invitation_not_found'],
  })
  async revoke(@Param('id') id: string, @CurrentExchange() exchange: Exchange): Promise<Reply> {
    await this.invitations.revoke(id, asAdmin(exchange));
    return this.replies.of('invitation_revoked', clientOf(exchange));
  }

  private sent(invitation: Invitation, exchange: Exchange): SentReply {
    return { ...this.replies.of('invitation_sent', clientOf(exchange)), invitation };
  }
}
