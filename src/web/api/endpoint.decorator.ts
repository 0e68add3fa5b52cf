import {
  Delete,
  Get,
  HttpCode,
  Patch,
  Post,
  Put,
  SetMetadata,
  UseFilters,
  UseGuards,
  applyDecorators,
} from '@nestjs/common';
import type { RouteName } from '../../base/options/routes.options';
import { BlockGuard } from '../../core/blocking/block.guard';
import { WithAccess } from '../../core/sessions/access';
import { SessionGuard } from '../../core/sessions/session.guard';
import { ApiFilter } from './error-replies';
import { OwnRoute } from './host-interceptors';
import { OwnerGuard } from './owner.guard';
import { NamedRoute } from './route-name';
import { ENDPOINT, type EndpointSpec, type Route } from './route-spec';
import { RouteGuard } from './route.guard';

const METHODS = { GET: Get, POST: Post, PUT: Put, PATCH: Patch, DELETE: Delete };

/** Declares one of our REST routes, with its guards in the order that they must run. */
export function Endpoint(name: RouteName, spec: EndpointSpec): MethodDecorator {
  const route: Route = { name, method: 'POST', path: name, status: 200, ...spec };
  const { method, path, status, access, blocking } = route;
  return applyDecorators(
    METHODS[method](path),
    HttpCode(status),
    NamedRoute(name),
    OwnRoute(),
    SetMetadata(ENDPOINT, route),
    WithAccess(access),
    UseGuards(
      RouteGuard,
      ...(blocking ? [BlockGuard] : []),
      ...(access === 'public' ? [] : [SessionGuard, OwnerGuard]),
    ),
    UseFilters(ApiFilter),
  );
}
