import { devices } from './features/devices/devices.feature';
import { emailChange } from './features/email-change/email-change.feature';
import { management } from './features/management/management.feature';
import { passwordLogin } from './features/password-login/password-login.feature';
import { profile } from './features/profile/profile.feature';
import { registration } from './features/registration/registration.feature';
import { twoFactor } from './features/two-factor/two-factor.feature';
import type { Feature } from './web/feature';

/** Rows on the account page, and buttons and links on the login page, follow this order. */
export const FEATURES: readonly Feature[] = [
  passwordLogin,
  registration,
  twoFactor,
  profile,
  emailChange,
  devices,
  management,
];
