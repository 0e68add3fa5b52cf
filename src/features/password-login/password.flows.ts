import { Injectable } from '@nestjs/common';
import { ChangeFlow } from './change.flow';
import { PasswordFactor } from './password-factor';
import { ResetFlow } from './reset.flow';

/** What this feature offers to others. */
@Injectable()
export class PasswordFlows {
  constructor(
    readonly factor: PasswordFactor,
    readonly resets: ResetFlow,
    readonly changes: ChangeFlow,
  ) {}
}
