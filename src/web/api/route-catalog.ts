import type { Type } from '@nestjs/common';
import type { AuthConfig } from '../../base/options/auth.config';
import type { RouteName } from '../../base/options/routes.options';
import type { AddsWayIn } from '../../core/login/ways-in';
import { handlersOf } from './handlers';
import { isForAnyWayIn, routeNameOf } from './route-name';
import { type Route, endpointOf } from './route-spec';

export interface AddsRoutes extends AddsWayIn {
  controllers?: readonly Type<object>[];
  /** Whether the options turn it on; with `route`, whether they leave that on, and its page. Default: always. */
  isOn?(config: AuthConfig, route?: RouteName): boolean;
}

/** Every REST route, read from the features' controllers. */
export class RouteCatalog {
  readonly names: readonly RouteName[];
  readonly routes: readonly Route[];
  private readonly owners: ReadonlyMap<RouteName, AddsRoutes>;

  constructor(private readonly features: readonly AddsRoutes[]) {
    const routes = features.flatMap((feature) =>
      (feature.controllers ?? [])
        .flatMap(handlersOf)
        .flatMap(([, handler]) => endpointOf(handler) ?? [])
        .map((route) => ({ ...route, feature })),
    );
    this.owners = new Map(routes.map(({ name, feature }) => [name, feature]));
    this.names = [...this.owners.keys()];
    this.routes = routes;
  }

  /** Also one that is disabled, since the host may serve it by a subclass. Any other path is the host's own. */
  isOfFeatureOn(name: RouteName, config: AuthConfig): boolean {
    return this.owners.get(name)?.isOn?.(config) ?? true;
  }

  ofFeaturesOn(config: AuthConfig): Route[] {
    return this.routes.filter(({ name }) => this.isOfFeatureOn(name, config));
  }

  hasOtherWayIn(config: AuthConfig): boolean {
    return this.features.some(({ wayIn }) => wayIn && this.isOn(wayIn.route, config));
  }

  isOn(name: RouteName, config: AuthConfig): boolean {
    return !config.routes.disable.includes(name) && (this.owners.get(name)?.isOn?.(config, name) ?? true);
  }

  /** Hides a mounted controller's handlers that are off. Nest looks for routes only after the options are known. */
  hideThoseOff(mounted: Type<object>, config: AuthConfig): void {
    const prototype = mounted.prototype as object;
    for (const [method, handler] of handlersOf(Object.getPrototypeOf(mounted) as Type<object>)) {
      const name = routeNameOf(handler);
      if (name === undefined) continue;
      if (this.isOn(name, config) || (isForAnyWayIn(handler) && this.hasOtherWayIn(config)))
        Reflect.deleteProperty(prototype, method);
      else Object.defineProperty(prototype, method, { value: undefined, configurable: true });
    }
  }
}
