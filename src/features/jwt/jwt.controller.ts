import { Controller } from '@nestjs/common';
import { CurrentSession, CurrentUser } from '../../core/sessions/session.decorators';
import { Session } from '../../core/sessions/session.entity';
import { User } from '../../core/users/user.entity';
import { Endpoint } from '../../web/api/endpoint.decorator';
import { STRING, TIME, listOf, object } from '../../web/openapi/schemas';
import { type ServiceToken, ServiceTokenService } from './service-token.service';
import type { PublishedKey } from './signing-key.store';

const JWK = object({ kty: STRING, crv: STRING, x: STRING, y: STRING, kid: STRING, alg: STRING, use: STRING });

@Controller()
export class JwtController {
  /** @internal */
  constructor(private readonly tokens: ServiceTokenService) {}

  @Endpoint('jwt', {
    summary: 'Get a short-lived JWT for other services',
    access: 'session',
    always: () => ({ token: STRING, expiresAt: TIME }),
  })
  issue(@CurrentUser() user: User, @CurrentSession() session: Session): Promise<ServiceToken> {
    return this.tokens.issue({ user, session });
  }

  @Endpoint('jwks', {
    summary: 'The public keys that check those JWTs',
    method: 'GET',
    access: 'public',
    always: () => ({ keys: listOf(JWK) }),
  })
  jwks(): Promise<{ keys: PublishedKey[] }> {
    return this.tokens.jwks();
  }
}
