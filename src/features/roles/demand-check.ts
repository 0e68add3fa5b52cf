import { Inject, Injectable, type OnModuleInit, type Type } from '@nestjs/common';
import { DiscoveryService, ModulesContainer } from '@nestjs/core';
import { closest } from 'fastest-levenshtein';
import { skipsGuards } from '../../base/internals/graphql';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { handlersOf } from '../../web/api/handlers';
import { declaredRoles, permissionsOf } from './declared-roles';
import { type Demand, demandsOn, hasAnyDemand } from './demands';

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
    const handlers = handlersOf(type).map(([name, handler]) => [`${type.name}.${name}`, handler] as const);
    for (const [place, holder] of [[type.name, type] as const, ...handlers]) {
      for (const demand of demandsOn(holder)) {
        const problem = skipsGuards(holder, discovery)
          ? "does nothing on a field resolver, unless GraphQLModule has fieldResolverEnhancers: ['guards']"
          : this.problemWith(demand);
        if (problem) yield `${place}: @${demand.of}() ${problem}`;
      }
    }
  }

  private problemWith({ of, names }: Demand): string | undefined {
    if (names.length === 0) return 'names nothing';
    const roles = declaredRoles(this.config);
    const known = of === 'Roles' ? roles : permissionsOf({ roles }, this.config);
    const unknown = names.filter((name) => !known.includes(name)).map((name: unknown) => String(name));
    const hint = unknown[0] !== undefined && known.length > 0 ? `. Did you mean '${closest(unknown[0], known)}'?` : '';
    return unknown.length > 0
      ? `names '${unknown.join("', '")}', which the option roles does not declare${hint}`
      : undefined;
  }
}
