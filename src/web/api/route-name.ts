import { SetMetadata } from '@nestjs/common';
import type { RouteName } from '../../base/options/routes.options';

const ROUTE_NAME = 'gatehouse:route';

/** Names a handler for `routes.disable` and for the throttle, which a page shares with its REST route. */
export const NamedRoute = (name: RouteName): MethodDecorator => SetMetadata(ROUTE_NAME, name);

export const routeNameOf = (handler: object): RouteName | undefined =>
  Reflect.getMetadata(ROUTE_NAME, handler) as RouteName | undefined;
