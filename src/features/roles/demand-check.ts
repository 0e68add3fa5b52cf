import { Inject, Injectable, type OnModuleInit, type Type } from '@nestjs/common';
import { DiscoveryService, ModulesContainer } from '@nestjs/core';
import { closest } from 'fastest-levenshtein';
import { isHandler, skipsGuards } from '../../base/internals/guarded-handlers';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { handlersOf } from '../../web/api/handlers';
import { declaredPermissions, declaredRoles } from './declared-roles';
import { DEMANDS, type Demand, demandsOn, demandsWrittenAt, hasAnyDemand } from './demands';

const UNGUARDED_FIELD = "does nothing on a field resolver, unless GraphQLModule has fieldResolverEnhancers: ['guards']";
const NO_HANDLER = 'does nothing on a method that is no route, resolver or message handler';
const LOST = 'was lost to an override, or to a decorator that replaces the method. Write it there, at the top';

/** Stops start-up at a decorator that would lock everybody out, or nobody. */
@Injectable()
export class DemandCheck implements OnModuleInit {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly modules: ModulesContainer,
  ) {}

  onModuleInit(): void {
    if (!hasAnyDemand()) return;
    const discovery = new DiscoveryService(this.modules);
    const classes = [...discovery.getControllers(), ...discovery.getProviders()].map(
      // A factory's class is known only by what it made.
      ({ metatype, inject, instance }): unknown =>
        inject || !metatype ? (instance as object | null)?.constructor : metatype,
    );
    const types = [...new Set(classes)].filter(
      (type): type is Type<object> => typeof type === 'function' && 'prototype' in type,
    );
    const problems = types.flatMap((type) => [...this.problemsIn(type, discovery)]);
    if (problems.length > 0)
      throw new Error(`Gatehouse cannot guard these:\n${problems.map((line) => `  - ${line}`).join('\n')}`);
  }

  private *problemsIn(type: Type<object>, discovery: DiscoveryService): Generator<string> {
    function* report(place: string, demands: readonly Demand[], problemWith: (demand: Demand) => string | undefined) {
      for (const demand of demands) {
        const problem = problemWith(demand);
        if (problem) yield `${place}: @${demand.of}() ${problem}`;
      }
    }
    yield* report(type.name, demandsOn(type), (demand) => this.problemWith(demand));
    for (const [name, method] of handlersOf(type)) {
      const [place, own] = [`${type.name}.${name}`, demandsOn(method)];
      if (!isHandler(method, DEMANDS)) yield* report(place, own, () => NO_HANDLER);
      else if (skipsGuards(method, discovery))
        yield* report(place, [...demandsOn(type), ...own], () => UNGUARDED_FIELD);
      else
        yield* report(place, [...new Set([...own, ...demandsWrittenAt(type.prototype as object, name)])], (demand) =>
          own.includes(demand) ? this.problemWith(demand) : LOST,
        );
    }
  }

  private problemWith({ of, names }: Demand): string | undefined {
    if (names.length === 0) return 'names nothing';
    const known = of === 'Roles' ? declaredRoles(this.config) : declaredPermissions(this.config);
    const unknown = names.filter((name) => !known.includes(name)).map((name: unknown) => String(name));
    const hint = unknown[0] !== undefined && known.length > 0 ? `. Did you mean '${closest(unknown[0], known)}'?` : '';
    return unknown.length > 0
      ? `names '${unknown.join("', '")}', which the option roles does not declare${hint}`
      : undefined;
  }
}
