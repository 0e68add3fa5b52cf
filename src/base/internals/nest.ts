import { Controller, type ExecutionContext, RequestMethod, type Type } from '@nestjs/common';
import { type ApplicationConfig, DiscoveryService, type ModulesContainer } from '@nestjs/core';
import type { EventEmitter } from 'node:events';

const MODULE_PATH = '__module_path__';
const PARAMETER_TYPES = 'design:paramtypes';

/** `@Controller(path)` alone would blank the version, host and scope that the subclass inherits. */
export function setSubclassPath(subclass: Type, path: string): void {
  Controller(path)(subclass);
  for (const key of Reflect.getOwnMetadataKeys(subclass)) {
    if (Reflect.getOwnMetadata(key, subclass) === undefined) Reflect.deleteMetadata(key, subclass);
  }
}

/** The class of the module that has `provider`. `ModuleRef` does not name it. */
export const moduleClassOf = (modules: ModulesContainer, provider: Type): Type | undefined =>
  new DiscoveryService(modules).getProviders().find(({ token }) => token === provider)?.host?.metatype;

/** `RouterModule` leaves it on the module's class, for one app. Nest has no call that reads it. */
export function routerPathOf(modules: ModulesContainer, module: Type): string | undefined {
  const read = (key: string) => Reflect.getMetadata(key, module) as string | undefined;
  return read(MODULE_PATH + modules.applicationId) ?? read(MODULE_PATH);
}

/** Nest does not export its own test. As there, the method -1 stands for all. */
export function isExcludedFromPrefix(app: ApplicationConfig, route: string, method: RequestMethod): boolean {
  const { exclude = [] } = app.getGlobalPrefixOptions();
  return exclude.some(
    ({ pathRegex, requestMethod }) => [RequestMethod.ALL, method, -1].includes(requestMethod) && pathRegex.test(route),
  );
}

/** With the prototype of each that is made anew for a request. Discovery misses those of `useGlobalInterceptors`. */
export const globalInterceptorsOf = (app: ApplicationConfig): unknown[] => [
  ...app.getGlobalInterceptors(),
  ...app.getGlobalRequestInterceptors().map(({ metatype }) => metatype?.prototype as unknown),
];

interface Cache {
  trackBy?: (this: unknown, context: ExecutionContext, ...more: unknown[]) => unknown;
}

const patchedCaches = new WeakSet<Cache>();

/** Once for each `CacheInterceptor`, which passes a request on when `trackBy` gives no key. No decorator does that. */
export function bypassCacheWhen(interceptor: unknown, applies: (context: ExecutionContext) => boolean): void {
  const cache = interceptor as Cache | null | undefined;
  const trackBy = cache?.trackBy;
  if (!cache || typeof trackBy !== 'function' || patchedCaches.has(cache)) return;
  patchedCaches.add(cache);
  cache.trackBy = function (context, ...more) {
    return applies(context) ? undefined : trackBy.call(this, context, ...more);
  };
}

/** Changes the class that pipes are told a parameter has. No decorator keeps a global pipe off a parameter. */
export function replaceParameterType(from: object, to: object): ParameterDecorator {
  return (target, method, index) => {
    if (method === undefined) return;
    const types = Reflect.getOwnMetadata(PARAMETER_TYPES, target, method) as unknown[] | undefined;
    if (types?.[index] === from) Reflect.defineMetadata(PARAMETER_TYPES, types.with(index, to), target, method);
  };
}

/** The servers of a `WsAdapter`, which Nest hands only to the host's gateways. */
export function wsServersOf(app: ApplicationConfig): EventEmitter[] {
  const adapter = app.getIoAdapter() as { wsServersRegistry?: Map<number, EventEmitter[]> } | null;
  return [...(adapter?.wsServersRegistry?.values() ?? [])].flat();
}
