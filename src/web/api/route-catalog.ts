import type { Type } from '@nestjs/common';
import type { AuthConfig } from '../../base/options/auth.config';
import type { RouteName } from '../../base/options/routes.options';
import { handlersOf } from './handlers';
import { routeNameOf } from './route-name';
import { endpointOf } from './route-spec';

export interface AddsRoutes {
  controllers?: readonly Type<object>[];
  /** Whether the options turn it on; with `route`, whether they leave that on, and its page. Default: always. */
  isOn?(config: AuthConfig, route?: RouteName): boolean;
}

/** Every REST route, read from the features' controllers. */
export class RouteCatalog {
  readonly names: readonly RouteName[];
  readonly paths: readonly string[];
  readonly navigationPaths: readonly string[];
  private readonly owners: ReadonlyMap<RouteName, AddsRoutes>;

  constructor(features: readonly AddsRoutes[]) {
    const routes = features.flatMap((feature) =>
      (feature.controllers ?? [])
        .flatMap(handlersOf)
        .flatMap(([, handler]) => endpointOf(handler) ?? [])
        .map((route) => ({ ...route, feature })),
    );
    this.owners = new Map(routes.map(({ name, feature }) => [name, feature]));
    this.names = [...this.owners.keys()];
    this.paths = routes.map(({ path }) => path);
    this.navigationPaths = routes.flatMap(({ path, navigation }) => (navigation ? path : []));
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
      if (this.isOn(name, config)) Reflect.deleteProperty(prototype, method);
      else Object.defineProperty(prototype, method, { value: undefined, configurable: true });
    }
  }
}
