import { type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { ThrottlerGuard, type ThrottlerLimitDetail, type ThrottlerStorage } from '@nestjs/throttler';
import { AuthError, unavailable } from '../../base/errors/auth.error';
import { addressOf } from '../../base/http/auth-client';
import type { HttpRequest } from '../../base/http/exchange';
import { networkOf } from '../../base/http/ip-address';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { routeNameOf } from './route-name';
import { ThrottleMemory } from './throttle-memory';

const STORAGE_DEADLINE_MS = 2000;

/** A Redis client queues commands while its server is away, which would leave requests hanging. */
function withDeadline(storage: ThrottlerStorage): ThrottlerStorage {
  return {
    increment: (...hit) =>
      new Promise((resolve, reject) => {
        const counting = storage.increment(...hit);
        const late = () => reject(unavailable('throttle.storage did not answer in time.'));
        const timer = setTimeout(late, STORAGE_DEADLINE_MS);
        void counting.then(resolve, reject).finally(() => clearTimeout(timer));
      }),
  };
}

/** The throttler's guard with options and a store of its own. A second ThrottlerModule would replace the host's. */
class RouteThrottler extends ThrottlerGuard {
  constructor({ limit, ttl, storage }: Exclude<AuthConfig['throttle'], false>) {
    const throttlers = [{ name: 'gatehouse', limit, ttl: ttl.milliseconds }];
    const store: ThrottlerStorage = storage ? withDeadline(storage) : new ThrottleMemory();
    super({ throttlers, setHeaders: false }, store, new Reflector());
  }

  protected override getTracker(request: object): Promise<string> {
    return Promise.resolve(networkOf(addressOf(request as HttpRequest)));
  }

  protected override generateKey(context: ExecutionContext, network: string): string {
    return `gatehouse:${routeNameOf(context.getHandler()) ?? context.getHandler().name}:${network}`;
  }

  protected override throwThrottlingException(_: ExecutionContext, detail: ThrottlerLimitDetail): Promise<void> {
    throw new AuthError('too_many_requests', { retryAfter: Math.max(1, detail.timeToBlockExpire) });
  }
}

/** Limits how often one address may call one of our state-changing routes. */
@Injectable()
export class Throttle {
  private readonly throttler?: RouteThrottler;

  constructor(@Inject(AUTH_CONFIG) { throttle }: AuthConfig) {
    if (throttle) this.throttler = new RouteThrottler(throttle);
  }

  async onModuleInit(): Promise<void> {
    await this.throttler?.onModuleInit();
  }

  /** Throws `too_many_requests`. */
  async count(context: ExecutionContext): Promise<void> {
    await this.throttler?.canActivate(context);
  }
}
