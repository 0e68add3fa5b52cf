import type { Type } from '@nestjs/common';
import type { AuthConfig } from '../../base/options/auth.config';
import type { RouteName } from '../../base/options/routes.options';
import { routeNameOf } from './route-name';

export function isRouteOn(name: RouteName, { routes, registration, twoFactor }: AuthConfig): boolean {
  if (routes.disable.includes(name)) return false;
  if (name === 'register') return registration.enabled;
  return !name.startsWith('two-factor/') || twoFactor.enabled;
}

/** Hides the handlers of features that are off. Nest looks for routes only after the options are known. */
export function removeRoutesThatAreOff(mounted: Type<object>, config: AuthConfig): void {
  const prototype = mounted.prototype as object;
  const handlers = Object.getOwnPropertyDescriptors(Object.getPrototypeOf(prototype) as object);
  for (const [method, { value }] of Object.entries(handlers)) {
    const name = typeof value === 'function' ? routeNameOf(value as object) : undefined;
    if (name === undefined) continue;
    if (isRouteOn(name, config)) Reflect.deleteProperty(prototype, method);
    else Object.defineProperty(prototype, method, { value: undefined, configurable: true });
  }
}
