import type { Type } from '@nestjs/common';
import { MetadataScanner } from '@nestjs/core';

export type Handler = (this: unknown, ...args: unknown[]) => unknown;

/** A controller's methods by name, with those that it inherits. */
export function handlersOf(controller: Type<object>): [name: string, handler: Handler][] {
  const prototype = controller.prototype as Record<string, Handler>;
  return new MetadataScanner().getAllMethodNames(prototype).map((name) => [name, prototype[name] as Handler]);
}
