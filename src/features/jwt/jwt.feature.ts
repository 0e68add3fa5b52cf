import type { Feature } from '../../web/feature';
import { GatehouseSigningKeys1797724800012 } from './1797724800012-signing-keys';
import { JwtController } from './jwt.controller';
import { OPTIONS } from './jwt.names';
import { KeyUpkeep } from './key-upkeep';
import { rotateCommand } from './rotate.command';
import { ServiceTokenService } from './service-token.service';
import { SigningKeyStore } from './signing-key.store';
import { SigningKeys } from './signing-keys';

export const jwt: Feature = {
  options: OPTIONS,
  isOn: (config) => config.jwt !== false,
  tables: ['signingKeys'],
  migrations: [GatehouseSigningKeys1797724800012],
  providers: [SigningKeyStore, SigningKeys, KeyUpkeep, ServiceTokenService],
  controllers: [JwtController],
  rotations: { jwt: rotateCommand },
};
