import { Injectable } from '@nestjs/common';
import type { AuthSuccessCode } from '../../base/errors/codes';
import { clientOf } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import { Handover } from '../../core/sessions/handover';
import type { Session } from '../../core/sessions/session.entity';
import { SessionService } from '../../core/sessions/session.service';

/** What a request does, whether it came by the REST route or by the page. Each answers the code of its reply. */
@Injectable()
export class DeviceActions {
  constructor(
    private readonly sessions: SessionService,
    private readonly handover: Handover,
  ) {}

  async logout(exchange: Exchange): Promise<AuthSuccessCode> {
    await this.handover.logout(exchange);
    return 'logged_out';
  }

  async logoutAll(current: Session, exchange: Exchange): Promise<AuthSuccessCode> {
    await this.sessions.logoutAll(current.userId, clientOf(exchange));
    await this.handover.withdraw(exchange);
    return 'logged_out';
  }

  async end(id: string, current: Session, exchange: Exchange): Promise<AuthSuccessCode> {
    const sessionId = /^\d+$/.test(id) ? Number(id) : NaN;
    await this.sessions.end(current.userId, sessionId, clientOf(exchange));
    if (sessionId === current.id) await this.handover.withdraw(exchange);
    return 'session_ended';
  }
}
