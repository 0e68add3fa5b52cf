import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { AuthError } from '../../base/errors/auth.error';
import { headerOf, httpExchangeOf, setHeader } from '../../base/http/exchange';
import { OriginPolicy } from '../../base/http/origin-policy';
import { ProxyWatch } from '../../base/http/proxy-watch';
import { parseBody } from '../../base/http/request-body';
import { MessageService } from '../../core/messages/message.service';
import { ChosenFields } from '../../core/users/chosen-fields';
import { allowChosenFields } from './body.decorator';
import { endpointOf } from './route-spec';
import { Throttle } from './throttle';

/** Stands first on each of our routes: the reply's headers, then for a change of state the origin, throttle and body. */
@Injectable()
export class RouteGuard implements CanActivate {
  constructor(
    private readonly origins: OriginPolicy,
    private readonly proxies: ProxyWatch,
    private readonly throttle: Throttle,
    private readonly chosen: ChosenFields,
    private readonly messages: MessageService,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const exchange = httpExchangeOf(context);
    const { request, response } = exchange;
    setHeader(response, 'Cache-Control', 'no-store');
    setHeader(response, 'Content-Language', this.messages.resolve(headerOf(request, 'accept-language')));
    this.proxies.look(request);
    const { navigation, chosen } = endpointOf(context.getHandler()) ?? {};
    if (!navigation && (request.method === 'GET' || request.method === 'HEAD')) return true;
    // Without a session too: another site must not log a visitor in to the attacker's account.
    if (!navigation && this.origins.isCrossSiteChange(exchange)) throw new AuthError('cross_site_request');
    // Or another site's images could use up a visitor's turns.
    const isEmbedded = (headerOf(request, 'sec-fetch-dest') ?? 'document') !== 'document';
    if (navigation && isEmbedded && this.origins.isCrossSite(request)) throw new AuthError('cross_site_request');
    await this.throttle.count(context);
    await parseBody(request);
    if (chosen) allowChosenFields(request, this.chosen.names);
    return true;
  }
}
