import type { Type } from '@nestjs/common';
import { setSubclassPath } from '../../base/internals/nest';

/** Subclasses at `path`. Decorating the classes themselves would move them for every other app in the process too. */
export function mountAt(path: string | false, controllers: Type<object>[]): Type<object>[] {
  if (!path) return [];
  return controllers.map((controller) => {
    const mounted = class extends controller {};
    Object.defineProperty(mounted, 'name', { value: controller.name });
    setSubclassPath(mounted, path);
    return mounted;
  });
}
