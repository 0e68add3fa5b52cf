import './two-factor.names';

export { RecoveryCode } from './recovery-code.entity';
export { SecondFactor } from './second-factor.entity';
export type { Enrolment } from './totp';
export { TwoFactorController } from './two-factor.controller';
export {
  TwoFactorService,
  type BothFactors,
  type SecondFactorNeeded,
  type TwoFactorStatus,
} from './two-factor.service';
