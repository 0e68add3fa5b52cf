import { Inject, Injectable, Logger } from '@nestjs/common';
import { AUTH_CONFIG, type AuthConfig } from '../options/auth.config';
import { parseUrl } from '../options/parse-url';
import { type Exchange, type HttpRequest, headerOf } from './exchange';

const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS']);

function isFromElsewhere(request: HttpRequest, source: string | undefined, url: URL | undefined): boolean {
  // 'same-site' is not enough: a sibling subdomain may be somebody else's.
  const fetchSite = headerOf(request, 'sec-fetch-site');
  if (fetchSite !== undefined) return fetchSite !== 'same-origin' && fetchSite !== 'none';
  // With none of these headers it is not a browser, and so has nobody's cookies.
  if (source === undefined) return false;
  return !url || url.host !== headerOf(request, 'host');
}

function sourceOf(request: HttpRequest) {
  const source = headerOf(request, 'origin') ?? headerOf(request, 'referer');
  const url = source === undefined ? undefined : parseUrl(source);
  return { source, url, origin: url && `${url.protocol}//${url.host}` };
}

/** Tells a forged request by the headers that browsers add and pages cannot change, so forms need no token. */
@Injectable()
export class OriginPolicy {
  private readonly trusted: ReadonlySet<string>;
  private warned = false;

  constructor(@Inject(AUTH_CONFIG) { site }: AuthConfig) {
    this.trusted = new Set([site.url.origin, ...site.trustedOrigins]);
  }

  /** A WebSocket opens with a GET, but can change state and be read by the page that opened it. */
  isCrossSiteChange({ request, longLived }: Exchange): boolean {
    if ((!longLived && SAFE_METHODS.has(request.method ?? '')) || !this.isCrossSite(request)) return false;
    // Once, since anybody can cause it.
    if (!this.warned) {
      new Logger('Gatehouse').warn(
        `A request from ${sourceOf(request).origin?.slice(0, 100) ?? 'an unnamed origin'} was refused as cross-site. If that front end ` +
          'is yours, add it to site.trustedOrigins. This is logged once.',
      );
    }
    this.warned = true;
    return true;
  }

  /** Whatever its method. */
  isCrossSite(request: HttpRequest): boolean {
    const { source, url, origin } = sourceOf(request);
    return !(origin && this.trusted.has(origin)) && isFromElsewhere(request, source, url);
  }
}
