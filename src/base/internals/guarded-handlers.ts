import type { DiscoveryService } from '@nestjs/core';

const FIELD_RESOLVERS = ['graphql:resolve_property', 'graphql:resolve_reference'];

/** Each kind of handler, also of packages that we do not know, is marked by metadata beside that of its guards. */
export const isHandler = (method: object, ownKey: string): boolean =>
  Reflect.getMetadataKeys(method).some((key) => key !== ownKey && key !== '__guards__');

/** Whether this is a field resolver that Nest runs no guards for. No call says so, and the package may not be there. */
export function skipsGuards(handler: object, discovery: DiscoveryService): boolean {
  if (!FIELD_RESOLVERS.some((key) => Reflect.getMetadata(key, handler) === true)) return false;
  return discovery
    .getProviders()
    .filter(({ token }) => token === 'GqlModuleOptions')
    .some(
      ({ instance }) => !(instance as { fieldResolverEnhancers?: string[] }).fieldResolverEnhancers?.includes('guards'),
    );
}
