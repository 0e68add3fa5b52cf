import { Injectable } from '@nestjs/common';
import { clientOf } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import { Handover } from '../../core/sessions/handover';
import type { Session } from '../../core/sessions/session.entity';
import { TwoFactorService } from './two-factor.service';

/** What a request to turn the factor on does, whether it came by the REST route or by the page. */
@Injectable()
export class EnableAction {
  constructor(
    private readonly twoFactor: TwoFactorService,
    private readonly handover: Handover,
  ) {}

  /** Answers the recovery codes. */
  async run(code: string, session: Session, exchange: Exchange): Promise<string[]> {
    const codes = await this.twoFactor.enable(session.userId, { code, keepSessionId: session.id }, clientOf(exchange));
    await this.handover.replaceToken(exchange, session);
    return codes;
  }
}
