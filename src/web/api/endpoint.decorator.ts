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
import type { AuthConfig } from '../../base/options/auth.config';
import type { RouteName } from '../../base/options/routes.options';
import { BlockGuard } from '../../core/blocking/block.guard';
import { type Access, WithAccess } from '../../core/sessions/access';
import { SessionGuard } from '../../core/sessions/session.guard';
import { ApiFilter } from './error-replies';
import { OwnRoute } from './host-interceptors';
import { NamedRoute } from './route-name';
import { RouteGuard } from './route.guard';

const ENDPOINT = 'gatehouse:endpoint';

const METHODS = { GET: Get, POST: Post, PATCH: Patch, DELETE: Delete };

/** OpenAPI schemas, by the name of a reply's field. */
type ReplyFields = (config: AuthConfig) => Record<string, Record<string, unknown>>;

export interface EndpointSpec {
  summary: string;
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
  /** The fields of every success reply, apart from `code` and `message`; and those of some. */
  always?: ReplyFields;
  sometimes?: ReplyFields;
  /** With `strict`, its flow asks for a fresh session. */
  sensitive?: boolean;
  /** It takes a first factor, and so answers as every login does. */
  logsIn?: boolean;
  /** It is of no use unless the client sends its session, although it refuses none. */
  readsSession?: boolean;
  /** Its body's `profile` must have every required field. */
  wholeProfile?: boolean;
}

export type Route = EndpointSpec & Required<Pick<EndpointSpec, 'method' | 'path' | 'status'>> & { name: RouteName };

export const endpointOf = (handler: object): Route | undefined =>
  Reflect.getMetadata(ENDPOINT, handler) as Route | undefined;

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
    UseGuards(RouteGuard, ...(blocking ? [BlockGuard] : []), ...(access === 'public' ? [] : [SessionGuard])),
    UseFilters(ApiFilter),
  );
}
