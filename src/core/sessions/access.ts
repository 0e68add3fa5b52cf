import type { ExecutionContext } from '@nestjs/common';

export const ACCESS = 'gatehouse:access';

/** `held` also lets in a session that a `SessionHold` keeps out of all else. */
export type Access = 'public' | 'optional' | 'held' | 'session' | 'fresh';

export const needsSession = (access: Access): boolean => access !== 'public' && access !== 'optional';

/** Where two stand on one class or method, `fresh` wins in either order. */
export const WithAccess =
  (access: Access): ClassDecorator & MethodDecorator =>
  (target: object, _?: string | symbol, descriptor?: PropertyDescriptor) => {
    const holder = (descriptor?.value ?? target) as object;
    if (Reflect.getOwnMetadata(ACCESS, holder) !== 'fresh') Reflect.defineMetadata(ACCESS, access, holder);
  };

export const accessAt = (handler: object, type: object): Access =>
  (Reflect.getMetadata(ACCESS, handler) ?? Reflect.getMetadata(ACCESS, type) ?? 'session') as Access;

export const accessOf = (context: ExecutionContext): Access => accessAt(context.getHandler(), context.getClass());
