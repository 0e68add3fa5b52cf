import type { Type } from '@nestjs/common';
import type { AuthConfig } from '../../base/options/auth.config';
import { bodyClassOf } from '../api/body.decorator';
import { type Handler, handlersOf } from '../api/handlers';
import { endpointOf } from '../api/route-spec';
import { type DescribedFeatures, operationOf, responsesOf } from './operation';
import { type Swagger, loadSwagger } from './swagger';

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

function describeController(
  swagger: Swagger,
  mounted: Type<object>,
  config: AuthConfig,
  features: DescribedFeatures,
): void {
  swagger.ApiTags('Auth')(mounted);
  const prototype = mounted.prototype as Prototype;
  // The handler of a route that is off is hidden.
  for (const [method, handler] of handlersOf(mounted)) {
    const route = endpointOf(handler);
    if (!route) continue;
    const decorators = [
      swagger.ApiOperation(operationOf(route, bodyClassOf(prototype, method), config, features)),
      ...responsesOf(route, config, features).map((response) => swagger.ApiResponse(response)),
      ...[...route.path.matchAll(/:(\w+)/g)].map(([, name = '']) =>
        swagger.ApiParam({ name, type: name === 'id' ? 'integer' : 'string' }),
      ),
      ...Object.entries(route.query ?? {}).map(([name, description]) =>
        swagger.ApiQuery({ name, description, type: 'string', required: false }),
      ),
    ];
    const descriptor = ownHandler(prototype, method, handler);
    for (const decorate of decorators) decorate(prototype, method, descriptor);
  }
}

/** Describes the REST routes to @nestjs/swagger and hides the pages from it, if the host has it. */
export function describeRoutes(
  api: Type<object>[],
  pages: Type<object>[],
  config: AuthConfig,
  features: DescribedFeatures,
): void {
  const swagger = api.length + pages.length > 0 && loadSwagger();
  if (!swagger) return;
  for (const controller of api) describeController(swagger, controller, config, features);
  for (const controller of pages) swagger.ApiExcludeController()(controller);
}
