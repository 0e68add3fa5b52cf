import { Inject, Injectable, type Type } from '@nestjs/common';
import { DiscoveryService, ModulesContainer } from '@nestjs/core';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { isDelegable, markedAccessAt } from '../../core/sessions/delegation';
import { handlersOf } from '../../web/api/handlers';
import { schemesOf } from '../../web/openapi/operation';
import { ALSO_TAKES, SCHEMES, loadSwagger } from '../../web/openapi/swagger';

const apiKey = {
  type: 'apiKey',
  in: 'header',
  name: 'X-Api-Key',
  description: 'An API key. It may also be sent as `Authorization: Bearer`.',
};

/** Tells @nestjs/swagger which of the host's routes take a key. Not in a start-up hook: a host makes its document before those. */
@Injectable()
export class KeyScheme {
  constructor(@Inject(AUTH_CONFIG) config: AuthConfig, modules: ModulesContainer) {
    const swagger = config.apiKeys && loadSwagger();
    if (!swagger) return;
    const sessions = schemesOf(config);
    for (const { metatype } of new DiscoveryService(modules).getControllers()) {
      const type = metatype as Type<object>;
      for (const [name, value] of handlersOf(type)) {
        const access = isDelegable(value, type) && markedAccessAt(value, type);
        if (!access || access === 'fresh') continue;
        const takes = { scheme: 'apiKey', otherwise: Object.keys(sessions), optional: access === 'optional' };
        for (const [extension, added] of Object.entries({ [SCHEMES]: { ...sessions, apiKey }, [ALSO_TAKES]: takes }))
          swagger.ApiExtension(extension, added)(type.prototype as object, name, { value });
      }
    }
  }
}
