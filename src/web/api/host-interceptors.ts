import {
  type ExecutionContext,
  Injectable,
  type OnModuleInit,
  SerializeOptions,
  SetMetadata,
  applyDecorators,
} from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';

const OWN_ROUTE = 'gatehouse:own';

/** Each of these takes the place of what the host gave its `ClassSerializerInterceptor` or its schema serializer. */
const KEEP_EVERY_FIELD = {
  strategy: 'exposeAll',
  excludeExtraneousValues: false,
  excludePrefixes: [],
  type: undefined,
  schema: { '~standard': { version: 1, vendor: 'gatehouse', validate: (value: unknown) => ({ value }) } },
} satisfies Parameters<typeof SerializeOptions>[0];

/** Nest's stock interceptors neither cache nor thin out this route's reply. The host's others still see it. */
export const OwnRoute = (): MethodDecorator =>
  applyDecorators(SetMetadata(OWN_ROUTE, true), SerializeOptions(KEEP_EVERY_FIELD));

interface Cache {
  trackBy?: (this: unknown, context: ExecutionContext, ...more: unknown[]) => unknown;
}

const told = new WeakSet<Cache>();

/** A `CacheInterceptor` passes a request on when `trackBy` gives it no key. */
function passOverOwnRoutes(cache: Cache | null | undefined): void {
  const trackBy = cache?.trackBy;
  if (!cache || typeof trackBy !== 'function' || told.has(cache)) return;
  told.add(cache);
  cache.trackBy = function (context, ...more) {
    return Reflect.hasMetadata(OWN_ROUTE, context.getHandler()) ? undefined : trackBy.call(this, context, ...more);
  };
}

/**
 * A global `CacheInterceptor` goes by the URL, and so would hand one user's reply to the next. No decorator turns it
 * off for a route, and the subclasses that Nest's manual suggests read no metadata, so each one is told here.
 */
@Injectable()
export class HostCaches implements OnModuleInit {
  constructor(private readonly app: ApplicationConfig) {}

  onModuleInit(): void {
    for (const interceptor of this.app.getGlobalInterceptors()) passOverOwnRoutes(interceptor as Cache);
    // These are made anew for each request.
    for (const { metatype } of this.app.getGlobalRequestInterceptors()) passOverOwnRoutes(metatype?.prototype as Cache);
  }
}
