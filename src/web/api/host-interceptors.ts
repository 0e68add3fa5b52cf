import {
  type ExecutionContext,
  Injectable,
  type OnModuleInit,
  SerializeOptions,
  SetMetadata,
  applyDecorators,
} from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import { bypassCacheWhen, globalInterceptorsOf } from '../../base/internals/nest';
import { DELEGABLE } from '../../core/sessions/delegation';

const OWN_ROUTE = 'gatehouse:own';

/** Each of these takes the place of what the host gave its `ClassSerializerInterceptor` or its schema serializer. */
const KEEP_EVERY_FIELD = {
  strategy: 'exposeAll',
  excludeExtraneousValues: false,
  excludePrefixes: [],
  type: undefined,
  schema: { '~standard': { version: 1, vendor: 'gatehouse', validate: (value: unknown) => ({ value }) } },
} satisfies Parameters<typeof SerializeOptions>[0];

/**
 * Nest's stock interceptors neither cache nor thin out this route's reply. The host's others still see it.
 * It takes no API key, whatever a host has written on its subclass of our controller.
 */
export const OwnRoute = (): MethodDecorator =>
  applyDecorators(SetMetadata(OWN_ROUTE, true), SetMetadata(DELEGABLE, false), SerializeOptions(KEEP_EVERY_FIELD));

const isOwnRoute = (context: ExecutionContext) => Reflect.hasMetadata(OWN_ROUTE, context.getHandler());

/**
 * A global `CacheInterceptor` goes by the URL, and so would hand one user's reply to the next. No decorator turns it
 * off for a route, and the subclasses that Nest's manual suggests read no metadata, so each one is told here.
 */
@Injectable()
export class HostCaches implements OnModuleInit {
  constructor(private readonly app: ApplicationConfig) {}

  onModuleInit(): void {
    for (const interceptor of globalInterceptorsOf(this.app)) bypassCacheWhen(interceptor, isOwnRoute);
  }
}
