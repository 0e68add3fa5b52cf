export const DEMANDS = 'gatehouse:demands';

/** What one decorator asks of a user: any one of some roles, or all of some permissions. */
export interface Demand {
  of: 'Roles' | 'Permissions';
  names: readonly string[];
}

let isAnyMade = false;

/** So that an app with no such decorator is not searched for one. */
export const hasAnyDemand = (): boolean => isAnyMade;

/** Those of a class or a handler. A class has its parent's too. */
export const demandsOn = (holder: object): readonly Demand[] =>
  (Reflect.getMetadata(DEMANDS, holder) as Demand[] | undefined) ?? [];

/** Those that were written above a method of this name, whatever has become of that method since. */
export const demandsWrittenAt = (prototype: object, name: string): readonly Demand[] =>
  (Reflect.getMetadata(DEMANDS, prototype, name) as Demand[] | undefined) ?? [];

/** It adds to the others, so that no decorator can take the place of a stricter one. */
export const WithDemand =
  (demand: Demand): ClassDecorator & MethodDecorator =>
  (target: object, name?: string | symbol, descriptor?: PropertyDescriptor) => {
    const holder = (descriptor?.value ?? target) as object;
    isAnyMade = true;
    Reflect.defineMetadata(DEMANDS, [...demandsOn(holder), demand], holder);
    if (name === undefined) return;
    const written = (Reflect.getOwnMetadata(DEMANDS, target, name) as Demand[] | undefined) ?? [];
    Reflect.defineMetadata(DEMANDS, [...written, demand], target, name);
  };
