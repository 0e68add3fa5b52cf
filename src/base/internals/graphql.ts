import type { DiscoveryService } from '@nestjs/core';

/** Whether this is a `@ResolveField()` that Nest runs no guards for. No call says so, and the package may not be there. */
export function skipsGuards(handler: object, discovery: DiscoveryService): boolean {
  if (Reflect.getMetadata('graphql:resolve_property', handler) !== true) return false;
  return discovery
    .getProviders()
    .filter(({ token }) => token === 'GqlModuleOptions')
    .some(
      ({ instance }) => !(instance as { fieldResolverEnhancers?: string[] }).fieldResolverEnhancers?.includes('guards'),
    );
}
