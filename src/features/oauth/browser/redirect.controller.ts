import { Controller, Param, UseFilters, VERSION_NEUTRAL, applyDecorators } from '@nestjs/common';
import type { Exchange } from '../../../base/http/exchange';
import type { RouteName } from '../../../base/options/routes.options';
import { CurrentExchange } from '../../../web/api/body.decorator';
import { Endpoint } from '../../../web/api/endpoint.decorator';
import type { EndpointSpec } from '../../../web/api/route-spec';
import { PageReplies } from '../../../web/pages/page-replies';
import { repliesItself } from '../../../web/pages/page.decorator';
import { Visits } from '../../../web/pages/visit';
import { Providers } from '../providers/providers';
import { answerIn } from '../returns';
import { askFirstView } from './buttons';
import { spareHostSession } from './cookies';
import { Departures } from './departures';
import { Homecomings } from './homecomings';
import { TroubleFilter } from './trouble.filter';

const CALLBACK = 'oauth/:provider/callback';

const Navigation = (name: RouteName, spec: Pick<EndpointSpec, 'summary' | 'method' | 'path' | 'query'>) =>
  applyDecorators(
    Endpoint(name, { ...spec, access: 'public', navigation: true }),
    repliesItself,
    UseFilters(TroubleFilter),
  );

/** Outside the host's versioning: a provider knows one address, and a browser cannot add a header to a link. */
@Controller({ version: VERSION_NEUTRAL })
export class OAuthRedirectController {
  /** @internal */
  constructor(
    private readonly visits: Visits,
    private readonly providers: Providers,
    private readonly departures: Departures,
    private readonly homecomings: Homecomings,
    private readonly pages: PageReplies,
  ) {}

  @Navigation('oauth', {
    summary: 'Send a browser to a provider',
    method: 'GET',
    path: 'oauth/:provider',
    query: {
      next: 'Where to go afterwards: a path on this site, or a URL at a trusted origin.',
      challenge: "An app's S256 challenge. `next` then gets a `code` or an `error`, and the browser no session.",
      remember: 'With `1`, the session outlasts the browser.',
      confirm: 'With `1`, the provider is asked for a new login, by the user who is logged in here.',
    },
  })
  async start(@Param('provider') provider: string, @CurrentExchange() exchange: Exchange): Promise<void> {
    const visit = this.visits.of(exchange);
    const { options } = this.providers.named(provider);
    if (this.departures.needsClick(visit)) await this.pages.send(visit, askFirstView(visit, options));
    else this.pages.redirect(visit, await this.departures.toLogIn(visit, provider));
  }

  @Navigation('oauth/callback', { summary: "Take a provider's answer", method: 'GET', path: CALLBACK })
  callback(@Param('provider') provider: string, @CurrentExchange() exchange: Exchange): Promise<void> {
    return this.homecomings.receive(this.visits.of(exchange), provider);
  }

  /** Another site's POST brings no Lax cookie, and the GET that it is sent on to does. It decides nothing itself. */
  @Navigation('oauth/callback', { summary: "Take a provider's answer from a form", path: CALLBACK })
  postedCallback(@Param('provider') provider: string, @CurrentExchange() exchange: Exchange): void {
    const visit = this.visits.of(exchange);
    const answer = new URLSearchParams(answerIn(Object.fromEntries(visit.values)));
    const { pathname } = new URL(this.providers.named(provider).redirectUri());
    spareHostSession(visit);
    this.pages.redirect(visit, `${pathname}?${answer.toString()}`);
  }
}
