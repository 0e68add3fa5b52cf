import type { OrText } from '../../base/options/environment-text';
import { type Checked, flag, group, optional, refine, text, withDefault } from '../../base/options/rules';
import type { OfUser } from '../../core/events/auth-event';

export interface TwoFactorOptions {
  /** Default true. When false there are no two-factor routes, and no login asks for a code. */
  enabled?: OrText<boolean>;
  /** Whether users must enrol before their session passes `SessionGuard`. Default false. */
  required?: OrText<boolean>;
  /** The name that authenticator apps show. Default `site.name`. */
  issuer?: string;
}

export const OPTIONS = {
  twoFactor: refine(
    group({ enabled: withDefault(flag, true), required: withDefault(flag, false), issuer: optional(text) }),
    ({ enabled, required }) => required && !enabled && 'cannot be required while it is not enabled',
  ),
};

export const ERRORS = {
  two_factor_incorrect: 401,
  two_factor_expired: 401,
  two_factor_setup_required: 403,
  two_factor_already_enabled: 409,
  two_factor_not_enabled: 409,
} as const;

export const REPLIES = [
  'two_factor_required',
  'two_factor_setup_required',
  'two_factor_setup_started',
  'two_factor_enabled',
  'two_factor_disabled',
  'recovery_codes_renewed',
] as const;

type TwoFactorRoute = `two-factor/${'setup' | 'enable' | 'login' | 'disable' | 'recovery-codes'}`;

export interface TwoFactorNames {
  options: { twoFactor?: TwoFactorOptions };
  config: Checked<typeof OPTIONS>;
  errors: typeof ERRORS;
  reply: (typeof REPLIES)[number];
  events: {
    'two-factor.enabled': OfUser;
    'two-factor.disabled': OfUser & { forced: boolean };
    'two-factor.recovery-codes-renewed': OfUser;
    'two-factor.recovery-code-used': OfUser & { remaining: number };
  };
  route: TwoFactorRoute;
  page: TwoFactorRoute | 'new-recovery-codes';
  mail: 'two-factor-enabled' | 'two-factor-disabled' | 'recovery-codes-renewed' | 'recovery-code-used';
  challenge: 'two-factor';
  loginStep: 'two_factor_required';
  hold: 'two_factor_setup_required';
}

declare module '../../base/vocabulary' {
  interface Vocabulary {
    twoFactor: TwoFactorNames;
  }
}
