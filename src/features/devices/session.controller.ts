import { Controller, Param } from '@nestjs/common';
import { clientOf } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import { CurrentSession } from '../../core/sessions/session.decorators';
import { Session } from '../../core/sessions/session.entity';
import { SessionService } from '../../core/sessions/session.service';
import { CurrentExchange } from '../../web/api/body.decorator';
import { Endpoint } from '../../web/api/endpoint.decorator';
import { LoginHandover } from '../../web/api/login-handover';
import { Replies, type Reply } from '../../web/api/replies';

type ListedSession = Omit<Session, 'userId'> & { current: boolean };

/** None of these looks at blocking: a blocked address keeps its sessions and can end them. */
@Controller()
export class SessionController {
  /** @internal */
  constructor(
    private readonly sessions: SessionService,
    private readonly handover: LoginHandover,
    private readonly replies: Replies,
  ) {}

  @Endpoint('logout', { access: 'public', replies: ['logged_out'] })
  async logout(@CurrentExchange() exchange: Exchange): Promise<Reply> {
    await this.handover.logout(exchange);
    return this.replies.of('logged_out', clientOf(exchange));
  }

  @Endpoint('logout-all', { access: 'enrolment', replies: ['logged_out'] })
  async logoutAll(@CurrentSession() session: Session, @CurrentExchange() exchange: Exchange): Promise<Reply> {
    await this.sessions.logoutAll(session.userId, clientOf(exchange));
    await this.handover.withdraw(exchange);
    return this.replies.of('logged_out', clientOf(exchange));
  }

  @Endpoint('sessions', { method: 'GET', access: 'session' })
  async list(@CurrentSession() current: Session): Promise<{ sessions: ListedSession[] }> {
    const sessions = await this.sessions.list(current.userId);
    return {
      sessions: sessions.map(({ id, ip, userAgent, remember, createdAt, expiresAt }) => {
        return { id, ip, userAgent, remember, createdAt, expiresAt, current: id === current.id };
      }),
    };
  }

  @Endpoint('sessions', {
    method: 'DELETE',
    path: 'sessions/:id',
    access: 'session',
    replies: ['session_ended'],
    errors: ['session_not_found'],
  })
  async end(
    @Param('id') id: string,
    @CurrentSession() current: Session,
    @CurrentExchange() exchange: Exchange,
  ): Promise<Reply & { sessions: ListedSession[] }> {
    const sessionId = /^\d+$/.test(id) ? Number(id) : NaN;
    await this.sessions.end(current.userId, sessionId, clientOf(exchange));
    if (sessionId === current.id) await this.handover.withdraw(exchange);
    return { ...this.replies.of('session_ended', clientOf(exchange)), ...(await this.list(current)) };
  }
}
