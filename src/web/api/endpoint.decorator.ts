import {
  Delete,
  Get,
  HttpCode,
  Patch,
  Post,
  SetMetadata,
  UseFilters,
  UseGuards,
  applyDecorators,
} from '@nestjs/common';
import type { AuthErrorCode, AuthSuccessCode } from '../../base/errors/codes';
import type { RouteName } from '../../base/options/routes.options';
import { BlockGuard } from '../../core/blocking/block.guard';
import { ACCESS, type Access } from '../../core/sessions/session.decorators';
import { SessionGuard } from '../../core/sessions/session.guard';
import { ApiFilter } from './error-replies';
import { OwnRoute } from './host-interceptors';
import { NamedRoute } from './route-name';
import { RouteGuard } from './route.guard';

export const ENDPOINT = 'gatehouse:endpoint';

const METHODS = { GET: Get, POST: Post, PATCH: Patch, DELETE: Delete };

export interface EndpointSpec {
  /** Default `POST`. */
  method?: keyof typeof METHODS;
  /** Default: the route's name. */
  path?: string;
  access: Access;
  /** Whether a blocked address is refused, and a captcha asked for at the verify stage. */
  blocking?: boolean;
  /** Default 200. */
  status?: number;
  /** The codes that it can answer with, apart from those of every route. */
  replies?: AuthSuccessCode[];
  errors?: AuthErrorCode[];
}

/** Declares one of our REST routes, with its guards in the order that they must run. */
export function Endpoint(name: RouteName, spec: EndpointSpec): MethodDecorator {
  const { method = 'POST', path = name, access, blocking = false, status = 200 } = spec;
  return applyDecorators(
    METHODS[method](path),
    HttpCode(status),
    NamedRoute(name),
    OwnRoute(),
    SetMetadata(ENDPOINT, spec),
    SetMetadata(ACCESS, access),
    UseGuards(RouteGuard, ...(blocking ? [BlockGuard] : []), ...(access === 'public' ? [] : [SessionGuard])),
    UseFilters(ApiFilter),
  );
}
