export { JwtController } from './jwt.controller';
export type { JwtOptions } from './jwt.names';
export { type ServiceToken, ServiceTokenService } from './service-token.service';
export type { PublishedKey } from './signing-key.store';
export type { Rotation } from './signing-keys';
