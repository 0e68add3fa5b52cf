import type { Type } from '@nestjs/common';
import type { AuthConfig } from '../../base/options/auth.config';
import { bodyClassOf } from '../api/body.decorator';
import { ENDPOINT, type EndpointSpec } from '../api/endpoint.decorator';
import { routeNameOf } from '../api/route-name';
import { type Route, operationOf, responsesOf } from './operation';
import { type Swagger, loadSwagger } from './swagger';

type Handler = (this: unknown, ...args: unknown[]) => unknown;
type Prototype = Record<string, Handler | undefined>;

/** Swagger reads a handler's metadata. Ours depends on the options, so each app needs handlers of its own. */
function ownHandler(prototype: Prototype, name: string, shared: Handler): PropertyDescriptor {
  const own: Handler = function (...args) {
    return shared.apply(this, args);
  };
  Object.defineProperty(own, 'name', { value: name });
  for (const key of Reflect.getMetadataKeys(shared)) Reflect.defineMetadata(key, Reflect.getMetadata(key, shared), own);
  const descriptor = { value: own, configurable: true, writable: true };
  Object.defineProperty(prototype, name, descriptor);
  return descriptor;
}

function routeOf(prototype: Prototype, method: string, handler: Handler): Route | undefined {
  const name = routeNameOf(handler);
  const spec = Reflect.getMetadata(ENDPOINT, handler) as EndpointSpec | undefined;
  if (!name || !spec) return undefined;
  return { method: 'POST', path: name, status: 200, ...spec, name, body: bodyClassOf(prototype, method) };
}

function describeController(swagger: Swagger, mounted: Type<object>, config: AuthConfig): void {
  swagger.ApiTags('Auth')(mounted);
  const prototype = mounted.prototype as Prototype;
  for (const method of Object.getOwnPropertyNames(Object.getPrototypeOf(prototype))) {
    // The handler of a route that is off is hidden.
    const handler = prototype[method];
    const route = handler && routeOf(prototype, method, handler);
    if (!route) continue;
    const decorators = [
      swagger.ApiOperation(operationOf(route, config)),
      ...responsesOf(route, config).map((response) => swagger.ApiResponse(response)),
      ...(route.path.endsWith('/:id') ? [swagger.ApiParam({ name: 'id', type: 'integer' })] : []),
    ];
    const descriptor = ownHandler(prototype, method, handler);
    for (const decorate of decorators) decorate(prototype, method, descriptor);
  }
}

/** Describes the REST routes to @nestjs/swagger and hides the pages from it, if the host has it. */
export function describeRoutes(api: Type<object>[], pages: Type<object>[], config: AuthConfig): void {
  const swagger = api.length + pages.length > 0 && loadSwagger();
  if (!swagger) return;
  for (const controller of api) describeController(swagger, controller, config);
  for (const controller of pages) swagger.ApiExcludeController()(controller);
}
