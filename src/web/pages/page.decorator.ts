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
import { httpExchangeOf } from '../../base/http/exchange';
import { parseBody } from '../../base/http/request-body';
import type { RouteName } from '../../base/options/routes.options';
import { WithAccess } from '../../core/sessions/access';
import { SessionGuard } from '../../core/sessions/session.guard';
import { OwnRoute } from '../api/host-interceptors';
import { OwnerGuard } from '../api/owner.guard';
import { NamedRoute } from '../api/route-name';
import { RouteGuard } from '../api/route.guard';
import { PAGE_HANDLER, type PageHandler, type PageSpec, pageHandlerOf, pathOf } from './page-spec';
import { PageFilter } from './page.filter';
import { Visits, visitOf } from './visit';

/** Reads the form, and notes the page for the filter, which Nest does not tell what handler failed. */
@Injectable()
class VisitGuard implements CanActivate {
  constructor(private readonly visits: Visits) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const exchange = httpExchangeOf(context);
    await parseBody(exchange.request);
    const visit = this.visits.of(exchange);
    visit.page = pageHandlerOf(context.getHandler())?.page;
    visit.language = visit.page?.language ?? visit.language;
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
export const repliesItself: MethodDecorator = (target, key, { value }) =>
  Res()(target, key, (value as (...parameters: never[]) => unknown).length);

function handler(handled: PageHandler, method: MethodDecorator, route = handled.page.route): MethodDecorator {
  return applyDecorators(
    method,
    repliesItself,
    OwnRoute(),
    ...(route ? [NamedRoute(route)] : []),
    SetMetadata(PAGE_HANDLER, { ...handled, route }),
    WithAccess(handled.page.access),
    // The session comes before the throttle, since a refused form is shown again with its user's details.
    UseGuards(VisitGuard, SessionGuard, RouteGuard, OwnerGuard),
  );
}

/** Opens a page. */
export const Shows = (page: PageSpec): MethodDecorator => handler({ page }, Get(pathOf(page.name)));

/** Takes a page's form. A page with several names the route of each, which by default is where it is sent. */
export function Takes(
  page: PageSpec,
  route?: RouteName,
  formPath: string = route ?? pathOf(page.name),
): MethodDecorator {
  return handler({ page, formPath }, Post(formPath), route);
}

/** For the address of such a form, which a browser is left showing after a refusal. */
export const ShowsAt = (page: PageSpec, route: RouteName, formPath: string = route): MethodDecorator =>
  handler({ page }, Get(formPath), route);
