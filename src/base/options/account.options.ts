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
  textRule,
  withDefault,
} from './rules';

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

export interface AuditOptions {
  /** Default true. */
  enabled?: OrText<boolean>;
  /** How long entries are kept. Default 90 days. */
  retention?: DurationOption;
}

const domain = textRule('a domain name', (value) => domainToASCII(value.replace(/^(@|\*?\.)|\.$/g, '')) || undefined);

export const emailRule = group({
  minLength: withDefault(integer(0, 254), 5),
  maxLength: withDefault(integer(3, 254), 100),
  checkSyntax: withDefault(flag, true),
  banDisposable: withDefault(flag, true),
  bannedDomains: list(domain),
  allowedDomains: list(domain),
  validator: optional(callback<NonNullable<EmailOptions['validator']>>()),
});

export const keysRule = group({
  activationLifetime: withDefault(duration, '24 hours'),
  resetLifetime: withDefault(duration, '30 minutes'),
  resendAfter: withDefault(durationOrZero, '1 minute'),
});

export const auditRule = group({ enabled: withDefault(flag, true), retention: withDefault(duration, '90 days') });
