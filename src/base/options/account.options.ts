import { domainToASCII } from 'node:url';
import type { DurationOption } from './duration';
import type { OrText } from './environment-text';
import {
  callback,
  duration,
  durationOrZero,
  flag,
  group,
  integer,
  list,
  optional,
  refine,
  text,
  textRule,
  withDefault,
} from './rules';

export interface RegistrationOptions {
  /** Default true. When false, accounts come from `AccountService.create` alone. */
  enabled?: OrText<boolean>;
  /** Whether a new account must confirm its address before it can log in. Default true. */
  activation?: OrText<boolean>;
}

export interface EmailOptions {
  /** Default 5. */
  minLength?: OrText<number>;
  /** Default 100; at most 254. */
  maxLength?: OrText<number>;
  /** Default true. When false, any `name@host` that is safe in a mail header passes, such as `ada@intranet`. */
  checkSyntax?: OrText<boolean>;
  /** Refuse throw-away mail services. Default true. */
  banDisposable?: OrText<boolean>;
  /** More domains to refuse, each with its subdomains. */
  bannedDomains?: readonly string[];
  /** If given, the only domains accepted, each with its subdomains, even where they count as disposable. */
  allowedDomains?: readonly string[];
  /** A last check of a new address. Anything but `true` refuses it. */
  validator?: (email: string) => boolean | Promise<boolean>;
}

export interface KeysOptions {
  /** The life of a key that activates an account or confirms a new address. Default 24 hours. */
  activationLifetime?: DurationOption;
  /** Default 30 minutes. */
  resetLifetime?: DurationOption;
  /** The least time between two mails of one kind to one address. Default 1 minute. */
  resendAfter?: DurationOption;
}

export interface TwoFactorOptions {
  /** Default true. When false there are no two-factor routes, and no login asks for a code. */
  enabled?: OrText<boolean>;
  /** Whether users must enrol before their session passes `SessionGuard`. Default false. */
  required?: OrText<boolean>;
  /** The name that authenticator apps show. Default `site.name`. */
  issuer?: string;
}

export interface AuditOptions {
  /** Default true. */
  enabled?: OrText<boolean>;
  /** How long entries are kept. Default 90 days. */
  retention?: DurationOption;
}

export const registrationRule = group({ enabled: withDefault(flag, true), activation: withDefault(flag, true) });

const domain = textRule('a domain name', (value) => domainToASCII(value.replace(/^(@|\*?\.)|\.$/g, '')) || undefined);

export const emailRule = refine(
  group({
    minLength: withDefault(integer(0, 254), 5),
    maxLength: withDefault(integer(3, 254), 100),
    checkSyntax: withDefault(flag, true),
    banDisposable: withDefault(flag, true),
    bannedDomains: list(domain),
    allowedDomains: list(domain),
    validator: optional(callback<NonNullable<EmailOptions['validator']>>()),
  }),
  ({ minLength, maxLength }) => minLength > maxLength && 'minLength is above maxLength',
);

export const keysRule = group({
  activationLifetime: withDefault(duration, '24 hours'),
  resetLifetime: withDefault(duration, '30 minutes'),
  resendAfter: withDefault(durationOrZero, '1 minute'),
});

export const twoFactorRule = refine(
  group({ enabled: withDefault(flag, true), required: withDefault(flag, false), issuer: optional(text) }),
  ({ enabled, required }) => required && !enabled && 'cannot be required while it is not enabled',
);

export const auditRule = group({ enabled: withDefault(flag, true), retention: withDefault(duration, '90 days') });
