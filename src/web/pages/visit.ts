import { Inject, Injectable } from '@nestjs/common';
import type { MessageParams } from '../../base/errors/catalog';
import { type AuthClient, clientOf } from '../../base/http/auth-client';
import { type Exchange, type HttpRequest, headerOf, queryOf } from '../../base/http/exchange';
import { SitePaths } from '../../base/http/site-paths';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import type { PageName } from '../../base/options/pages.options';
import type { RouteName } from '../../base/options/routes.options';
import { isRecord } from '../../base/options/rules';
import { FEATURES_ON } from '../../base/vocabulary';
import { MessageService } from '../../core/messages/message.service';
import { type FoundSession, activeSessionOf } from '../../core/sessions/active-session';
import { RouteCatalog } from '../api/route-catalog';
import { type AssetName, AssetStore } from './assets/asset.store';
import { type AddsPages, PageCatalog } from './page-catalog';
import { type PageSpec, pathOf } from './page-spec';
import { returnAddress } from './return-address';

type Query = Record<string, string | undefined>;

/** One request for a page, with all that a handler or a view asks of it. */
export interface Visit extends Exchange {
  readonly config: AuthConfig;
  readonly catalog: PageCatalog;
  /** Those that are on. */
  readonly features: readonly AddsPages[];
  readonly client: AuthClient;
  language: string;
  readonly submitted: boolean;
  /** The form's fields, or on a GET the query. */
  readonly values: Map<string, string>;
  /** Where to go once logged in. Always a path on this site. */
  next?: string;
  /** While a user is confirming that it is them: the methods that they have besides a password. */
  ownWays?: string[];
  /** The page to show again if the request is refused. */
  page?: PageSpec;
  /** A field's value; empty if it was not sent. */
  field: (name: string) => string;
  /** The session that the guard found. */
  active: () => FoundSession | undefined;
  text: (code: string, params?: MessageParams) => string;
  path: (page: string, query?: Query) => string;
  /** As `path`, for a route that browsers navigate to. */
  routePath: (route: string, query?: Query) => string;
  /** The address of one of the pages' styles or scripts. */
  asset: (name: AssetName) => string;
  time: (time: Date) => string;
  isOn: (page: PageName) => boolean;
  isRouteOn: (route: RouteName) => boolean;
}

/** These two widgets do not let us name their field. hCaptcha fills both. */
const CAPTCHA_FIELDS = ['h-captcha-response', 'g-recaptcha-response'];

const visits = new WeakMap<HttpRequest, Visit>();

export const visitOf = (request: HttpRequest): Visit | undefined => visits.get(request);

/** Only text is kept: a field sent twice, or with brackets in its name, is as good as absent. */
function textValues(source: unknown): Map<string, string> {
  const entries = Object.entries(isRecord(source) ? source : {});
  return new Map(entries.filter((entry): entry is [string, string] => typeof entry[1] === 'string'));
}

function withQuery(path: string, query: Query = {}): string {
  const given = Object.entries(query).filter((entry): entry is [string, string] => entry[1] !== undefined);
  return given.length > 0 ? `${path}?${new URLSearchParams(given).toString()}` : path;
}

@Injectable()
export class Visits {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    @Inject(FEATURES_ON) private readonly features: readonly AddsPages[],
    private readonly assets: AssetStore,
    private readonly messages: MessageService,
    private readonly paths: SitePaths,
    private readonly routes: RouteCatalog,
    private readonly catalog: PageCatalog,
  ) {}

  of(exchange: Exchange): Visit {
    const visit = visits.get(exchange.request) ?? this.start(exchange);
    visits.set(exchange.request, visit);
    return visit;
  }

  private start(exchange: Exchange): Visit {
    const { config, catalog, features } = this;
    const { request } = exchange;
    const submitted = request.method === 'POST';
    const values = textValues(submitted ? request.body : queryOf(request));
    const answer = CAPTCHA_FIELDS.map((name) => values.get(name)).find(Boolean);
    // Before the client is made, which reads the answer once.
    if (answer && isRecord(request.body)) request.body.captcha = answer;
    const language = this.messages.resolve(headerOf(request, 'accept-language'));
    const isRouteOn = (route: RouteName) => this.routes.isOn(route, config);
    const visit: Visit = {
      ...exchange,
      config,
      catalog,
      features,
      // Not a value, since the guard finds the session later.
      get client() {
        return clientOf(exchange);
      },
      language,
      submitted,
      values,
      next: returnAddress(values.get('next'), config.site.url),
      field: (name) => values.get(name) ?? '',
      active: () => activeSessionOf(request),
      text: (code, params) => this.messages.text(code, visit.language, params),
      path: (page, query) => withQuery(this.paths.page(pathOf(page)), query),
      routePath: (route, query) => withQuery(this.paths.navigation(route), query),
      asset: (name) => `${this.paths.page(`assets/${name}`)}?v=${this.assets.get(name).version}`,
      time: (time) => this.messages.formatTime(time, visit.language),
      isOn: (name) => {
        const page = config.routes.pages !== false && catalog.named(name);
        if (page && name === 'login' && this.routes.hasOtherWayIn(config)) return true;
        return Boolean(page && (page.route === undefined || isRouteOn(page.route)));
      },
      isRouteOn,
    };
    return visit;
  }
}
