import { Inject, Injectable, RequestMethod, type Type } from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { isExcludedFromPrefix, moduleClassOf, routerPathOf } from '../internals/nest';
import { AUTH_CONFIG, type AuthConfig } from '../options/auth.config';

/** One path that starts with a slash and does not end with one; empty for the root. */
const joined = (...parts: string[]) => `/${parts.join('/')}`.replace(/\/+/g, '/').replace(/\/$/, '');

/** A parameter, as in the prefix `:tenant`, stands for any segment. */
const asPattern = (path: string) => path.replace(/[^\w/:]/g, '\\$&').replace(/:\w+/g, '[^/]+');

/** Where our routes are, as a browser sees them. It goes by the options and the app's set-up, never by a request. */
@Injectable()
export class SitePaths {
  private module?: Type;

  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly app: ApplicationConfig,
    private readonly modules: ModulesContainer,
  ) {}

  /** The path of a built-in page, with the path of `site.url`, the host's global prefix and its `RouterModule` path. */
  page(name = '', method = RequestMethod.GET): string {
    return this.under(this.config.routes.pages || 'account', name, method);
  }

  /** As `page`, for a route that browsers navigate to. It has no version, and moves to the pages if the routes are off. */
  navigation(name: string): string {
    const { api, pages } = this.config.routes;
    return this.under(api || pages || 'auth', name, RequestMethod.GET);
  }

  /** What a proxy takes off each request: the path of `site.url`, less what the app itself puts before its routes. */
  proxyPath(): string {
    const base = joined(this.config.site.url.pathname);
    const own = [this.prefix() + this.modulePath(), this.prefix()].find((path) => base.endsWith(path)) ?? '';
    return base.slice(0, base.length - own.length);
  }

  /** A path from the site's root, or a URL, as a full URL. */
  url(target: string): string {
    return target.startsWith('/') ? this.config.site.url.origin + target : target;
  }

  /** Whether a request's URL is that of one of `routes`, which are regular expressions. */
  leadsTo(url: string, area: 'api' | 'pages', routes: readonly string[]): boolean {
    const mount = this.config.routes[area];
    if (!mount) return false;
    const version = area === 'api' && this.app.getVersioning() ? '(/[^/]+)?' : '';
    const path = asPattern(joined(this.modulePath(), mount));
    return new RegExp(`^(${asPattern(this.prefix())})?${version}${path}/(${routes.join('|')})/?(\\?|$)`, 'i').test(url);
  }

  private under(mount: string, name: string, method: RequestMethod): string {
    const route = joined(this.modulePath(), mount, name);
    return this.proxyPath() + (isExcludedFromPrefix(this.app, route, method) ? '' : this.prefix()) + route;
  }

  private prefix(): string {
    return joined(this.app.getGlobalPrefix());
  }

  private modulePath(): string {
    this.module ??= moduleClassOf(this.modules, SitePaths);
    return joined((this.module && routerPathOf(this.modules, this.module)) ?? '');
  }
}
