import { Injectable } from '@nestjs/common';
import type { AuthSuccessCode } from '../../base/errors/codes';
import { clientOf } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import { Handover } from '../../core/sessions/handover';
import type { User } from '../../core/users/user.entity';
import { DeletionFlow } from './deletion.flow';

/** What a request to delete does, whether it came by the REST route or by the page. */
@Injectable()
export class DeletionAction {
  constructor(
    private readonly deletion: DeletionFlow,
    private readonly handover: Handover,
  ) {}

  async run(password: string, user: User, exchange: Exchange): Promise<AuthSuccessCode> {
    await this.deletion.deleteOwn(user.id, password, clientOf(exchange));
    await this.handover.withdraw(exchange);
    return 'account_deleted';
  }
}
