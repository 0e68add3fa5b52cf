import {
  type CanActivate,
  Controller,
  type ExecutionContext,
  Get,
  Injectable,
  Post,
  Res,
  SetMetadata,
  UseFilters,
  UseGuards,
  VERSION_NEUTRAL,
  applyDecorators,
  createParamDecorator,
} from '@nestjs/common';
import type { Exchange } from '../../base/http/exchange';
import { parseBody } from '../../base/http/request-body';
import type { RouteName } from '../../base/options/routes.options';
import { ACCESS } from '../../core/sessions/session.decorators';
import { SessionGuard } from '../../core/sessions/session.guard';
import { OwnRoute } from '../api/host-interceptors';
import { NamedRoute } from '../api/route-name';
import { RouteGuard } from '../api/route.guard';
import { PAGE_ROUTES, type RoutedPage, pathOf } from './page-routes';
import { PageFilter } from './page.filter';
import { Visits, visitOf } from './visit';

const PAGE = 'gatehouse:page';

/** Reads the form, and notes the page for the filter, which Nest does not tell what handler failed. */
@Injectable()
class VisitGuard implements CanActivate {
  constructor(private readonly visits: Visits) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const exchange: Exchange = { request: context.getArgByIndex(0), response: context.getArgByIndex(1) };
    await parseBody(exchange.request);
    const visit = this.visits.of(exchange);
    visit.page = Reflect.getMetadata(PAGE, context.getHandler()) as RoutedPage;
    return true;
  }
}

/** Outside the host's versioning, because a link that has been mailed must stay good. */
export const PageController = (): ClassDecorator =>
  applyDecorators(Controller({ version: VERSION_NEUTRAL }), UseFilters(PageFilter));

/** The first parameter of every page handler. */
export const CurrentVisit = createParamDecorator((_: unknown, context: ExecutionContext) =>
  visitOf(context.getArgByIndex(0)),
);

/** The session that `SessionGuard` found, with its user. */
export const Active = createParamDecorator((_: unknown, context: ExecutionContext) =>
  visitOf(context.getArgByIndex(0))?.active(),
);

/** As a trailing `@Res()`: the handler replies itself, so the host's interceptors have nothing to wrap. */
const repliesItself: MethodDecorator = (target, key, { value }) =>
  Res()(target, key, (value as (...parameters: never[]) => unknown).length);

function handler(page: RoutedPage, method: MethodDecorator, route = PAGE_ROUTES[page].route): MethodDecorator {
  return applyDecorators(
    method,
    repliesItself,
    OwnRoute(),
    ...(route ? [NamedRoute(route)] : []),
    SetMetadata(PAGE, page),
    SetMetadata(ACCESS, PAGE_ROUTES[page].access),
    // The session comes before the throttle, since a refused form is shown again with its user's details.
    UseGuards(VisitGuard, SessionGuard, RouteGuard),
  );
}

/** Opens a page. */
export const Shows = (page: RoutedPage): MethodDecorator => handler(page, Get(pathOf(page)));

/** Takes a page's form. A page with several names the route of each, which is also where it is sent. */
export const Takes = (page: RoutedPage, route?: RouteName): MethodDecorator =>
  handler(page, Post(route ?? pathOf(page)), route);

/** For the address of such a form, which a browser is left showing after a refusal. */
export const ShowsAt = (page: RoutedPage, route: RouteName): MethodDecorator => handler(page, Get(route), route);
