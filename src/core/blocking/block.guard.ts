import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { clientOf } from '../../base/http/auth-client';
import { exchangeOf } from '../../base/http/exchange';
import { ProxyWatch } from '../../base/http/proxy-watch';
import { transportError } from '../../base/http/transport-error';
import { MessageService } from '../messages/message.service';
import { refusal } from '../messages/refusal';
import { BlockService } from './block.service';

/** Refuses a blocked address. At the verify stage, it asks for a right `captcha` in the body. */
@Injectable()
export class BlockGuard implements CanActivate {
  /** @internal */
  constructor(
    private readonly blocks: BlockService,
    private readonly proxies: ProxyWatch,
    private readonly messages: MessageService,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const exchange = exchangeOf(context);
    if (!exchange) return false;
    // No setting makes the platform trust a proxy for a socket.
    if (!exchange.longLived) this.proxies.look(exchange.request);
    try {
      await this.blocks.admit(clientOf(exchange));
      return true;
    } catch (error) {
      throw transportError(refusal(error, exchange, this.messages), context);
    }
  }
}
