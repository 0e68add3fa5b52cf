import { Controller, Param } from '@nestjs/common';
import { clientOf } from '../../../base/http/auth-client';
import type { Exchange } from '../../../base/http/exchange';
import { ProfilePolicy } from '../../../core/users/profile-policy';
import { CurrentExchange } from '../../../web/api/body.decorator';
import { Endpoint } from '../../../web/api/endpoint.decorator';
import type { LoginReply } from '../../../web/api/login-replies';
import { Replies, type Reply } from '../../../web/api/replies';
import { STRING, TIME } from '../../../web/openapi/schemas';
import { AdminEndpoint } from '../admin.guard';
import { ImpersonationActions } from './impersonation.actions';

@Controller()
export class ImpersonationController {
  /** @internal */
  constructor(
    private readonly actions: ImpersonationActions,
    private readonly profiles: ProfilePolicy,
    private readonly replies: Replies,
  ) {}

  @AdminEndpoint('admin/impersonation', {
    summary: 'Use the site as a user',
    path: 'admin/users/:id/impersonate',
    replies: ['impersonation_started'],
    always: (_, user) => ({ user, expiresAt: TIME }),
    sometimes: () => ({
      token: { ...STRING, description: 'For an admin who sent a bearer token, in place of the cookie.' },
    }),
    errors: ['user_not_found', 'impersonation_target'],
  })
  async start(@Param('id') id: string, @CurrentExchange() exchange: Exchange): Promise<LoginReply> {
    const { user, session, token, bearer } = await this.actions.start(id, exchange);
    const reply = this.replies.of('impersonation_started', clientOf(exchange));
    return { ...reply, user: this.profiles.publicView(user), expiresAt: session.expiresAt, ...(bearer && { token }) };
  }

  @Endpoint('admin/impersonation', {
    summary: "End an impersonation, and go back to the admin's own session",
    path: 'admin/stop-impersonating',
    access: 'public',
    readsSession: true,
    replies: ['impersonation_ended'],
  })
  async stop(@CurrentExchange() exchange: Exchange): Promise<Reply> {
    await this.actions.stop(exchange);
    return this.replies.of('impersonation_ended', clientOf(exchange));
  }
}
