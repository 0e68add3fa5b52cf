import { admin } from './features/admin/admin.feature';
import { apiKeys } from './features/api-keys/api-keys.feature';
import { devices } from './features/devices/devices.feature';
import { emailChange } from './features/email-change/email-change.feature';
import { emailLogin } from './features/email-login/email-login.feature';
import { invitations } from './features/invitations/invitations.feature';
import { jwt } from './features/jwt/jwt.feature';
import { management } from './features/management/management.feature';
import { oauth } from './features/oauth/oauth.feature';
import { passkeys } from './features/passkeys/passkeys.feature';
import { passwordLogin } from './features/password-login/password-login.feature';
import { profile } from './features/profile/profile.feature';
import { registration } from './features/registration/registration.feature';
import { roles } from './features/roles/roles.feature';
import { twoFactor } from './features/two-factor/two-factor.feature';
import { usernames } from './features/usernames/usernames.feature';
import type { Feature } from './web/feature';

/** Rows on the account page, and buttons and links on the login page, follow this order. */
export const FEATURES: readonly Feature[] = [
  passwordLogin,
  registration,
  usernames,
  passkeys,
  emailLogin,
  oauth,
  twoFactor,
  apiKeys,
  profile,
  emailChange,
  devices,
  management,
  roles,
  invitations,
  admin,
  jwt,
];
