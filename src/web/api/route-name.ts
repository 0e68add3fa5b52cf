import { SetMetadata } from '@nestjs/common';
import type { RouteName } from '../../base/options/routes.options';

const ROUTE_NAME = 'gatehouse:route';

/** Names a handler for `routes.disable` and for the throttle, which a page shares with its REST route. */
export const NamedRoute = (name: RouteName): MethodDecorator => SetMetadata(ROUTE_NAME, name);

export const routeNameOf = (handler: object): RouteName | undefined =>
  Reflect.getMetadata(ROUTE_NAME, handler) as RouteName | undefined;

const ANY_WAY_IN = 'gatehouse:any-way-in';

/** It stays without its route, while there is a way to log in besides the password. */
export const ForAnyWayIn = (): MethodDecorator => SetMetadata(ANY_WAY_IN, true);

export const isForAnyWayIn = (handler: object): boolean => Reflect.hasMetadata(ANY_WAY_IN, handler);
