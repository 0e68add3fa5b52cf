import type { Feature } from '../../web/feature';
import { emailChange } from '../email-change/email-change.feature';
import { passwordLogin } from '../password-login/password-login.feature';
import { profile } from '../profile/profile.feature';
import { registration } from '../registration/registration.feature';
import { AccountService } from './account.service';
import { CreationFlow } from './creation.flow';
import { ManagementFlow } from './management.flow';

/** What a host does to accounts from its own code. `AccountService` also fronts the features that this one needs. */
export const management: Feature = {
  needs: [registration, passwordLogin, emailChange, profile],
  providers: [CreationFlow, ManagementFlow, AccountService],
};
