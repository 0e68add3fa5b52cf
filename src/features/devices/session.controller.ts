import { Controller, Param } from '@nestjs/common';
import { clientOf } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import { isImpersonated } from '../../core/sessions/session-lifetime';
import { CurrentSession } from '../../core/sessions/session.decorators';
import { Session } from '../../core/sessions/session.entity';
import { SessionService } from '../../core/sessions/session.service';
import { CurrentExchange } from '../../web/api/body.decorator';
import { Endpoint } from '../../web/api/endpoint.decorator';
import { Replies, type Reply } from '../../web/api/replies';
import { BOOLEAN, INTEGER, STRING, TIME, listOf, object } from '../../web/openapi/schemas';
import { DeviceActions } from './device.actions';

type ListedSession = Omit<Session, 'userId' | 'methods' | 'impersonatorId'> & { current: boolean; impersonated?: true };

const SESSION = {
  id: INTEGER,
  ip: { ...STRING, nullable: true },
  userAgent: { ...STRING, nullable: true },
  remember: BOOLEAN,
  createdAt: TIME,
  expiresAt: TIME,
  current: BOOLEAN,
};

const withSessions = () => ({
  sessions: listOf({ title: 'AuthSession', ...object({ ...SESSION, impersonated: BOOLEAN }, Object.keys(SESSION)) }),
});

/** None of these looks at blocking: a blocked address keeps its sessions and can end them. */
@Controller()
export class SessionController {
  /** @internal */
  constructor(
    private readonly sessions: SessionService,
    private readonly actions: DeviceActions,
    private readonly replies: Replies,
  ) {}

  @Endpoint('logout', { summary: 'End this session', access: 'public', readsSession: true, replies: ['logged_out'] })
  async logout(@CurrentExchange() exchange: Exchange): Promise<Reply> {
    return this.replies.of(await this.actions.logout(exchange), clientOf(exchange));
  }

  @Endpoint('logout-all', {
    summary: "End all of the user's sessions",
    access: 'held',
    sensitive: true,
    replies: ['logged_out'],
  })
  async logoutAll(@CurrentSession() session: Session, @CurrentExchange() exchange: Exchange): Promise<Reply> {
    return this.replies.of(await this.actions.logoutAll(session, exchange), clientOf(exchange));
  }

  @Endpoint('sessions', { summary: "List the user's sessions", method: 'GET', access: 'session', always: withSessions })
  async list(@CurrentSession() current: Session): Promise<{ sessions: ListedSession[] }> {
    const sessions = await this.sessions.list(current.userId);
    return {
      sessions: sessions.map(({ id, ip, userAgent, remember, methods, createdAt, expiresAt }) => {
        const listed = { id, ip, userAgent, remember, createdAt, expiresAt, current: id === current.id };
        // Where an admin sits is not the user's to know.
        return isImpersonated({ methods }) ? { ...listed, ip: null, userAgent: null, impersonated: true } : listed;
      }),
    };
  }

  @Endpoint('sessions', {
    summary: "End one of the user's sessions",
    method: 'DELETE',
    path: 'sessions/:id',
    access: 'session',
    sensitive: true,
    replies: ['session_ended'],
    always: withSessions,
    errors: ['session_not_found'],
  })
  async end(
    @Param('id') id: string,
    @CurrentSession() current: Session,
    @CurrentExchange() exchange: Exchange,
  ): Promise<Reply & { sessions: ListedSession[] }> {
    const code = await this.actions.end(id, current, exchange);
    return { ...this.replies.of(code, clientOf(exchange)), ...(await this.list(current)) };
  }
}
