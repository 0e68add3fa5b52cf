import { domainToASCII } from 'node:url';
import type { DurationOption } from './duration';
import type { OrText } from './environment-text';
import {
  type Checked,
  callback,
  duration,
  group,
  list,
  neverBlank,
  oneOf,
  optional,
  refine,
  rule,
  text,
  textRule,
  webUrl,
} from './rules';

const PROVIDERS = ['recaptcha', 'hcaptcha', 'turnstile', 'altcha'] as const;
type Provider = (typeof PROVIDERS)[number];

export interface CaptchaOptions {
  /** `altcha` is self-hosted and takes no other option. The rest need `siteKey` and `secretKey`. */
  provider?: OrText<Provider>;
  /** The public key that the widget uses. */
  siteKey?: string;
  /** The key that answers are checked with. */
  secretKey?: string;
  /** Where answers are checked. Default: the provider's own address. */
  verifyUrl?: string;
  /** The kind of reCAPTCHA key. Default 2. */
  version?: OrText<2 | 3>;
  /** From 0 (a bot) to 1 (a person). It applies to every reply that has a score. Default 0.5. */
  minScore?: OrText<number>;
  /** The action that a reCAPTCHA v3 answer must be made for. Default `account`. */
  action?: string;
  /** Where the widget may be shown. Default: the hosts of `site.url` and `site.trustedOrigins`. */
  hostnames?: readonly string[];
  /** How long to wait for the provider. Default 5 seconds. */
  timeout?: DurationOption;
  /** Your own check of a captcha answer, in place of a provider. Anything but `true` refuses it. */
  verify?: (answer: string, ip: string | undefined) => boolean | Promise<boolean>;
}

const version = rule('2 or 3', (value) => (value === 2 || value === 3 ? value : undefined));

const score = rule('a number from 0 to 1', (value) =>
  typeof value === 'number' && value >= 0 && value <= 1 ? value : undefined,
);

const action = textRule('letters, digits, slashes and underscores', (value) => /^[\w/]+$/.exec(value)?.[0]);

const hostname = textRule('a host name such as shop.example, with no scheme, port or wildcard', (value) =>
  /[\s:/*?#@]/.test(value) ? undefined : domainToASCII(value) || undefined,
);

// No defaults here: an option that was given must be told from one that was not.
const fields = {
  provider: optional(oneOf(PROVIDERS)),
  siteKey: optional(text),
  secretKey: optional(neverBlank(text)),
  verifyUrl: optional(webUrl),
  version: optional(version),
  minScore: optional(score),
  action: optional(action),
  hostnames: optional(refine(list(hostname), (names) => names.length === 0 && 'must not be empty')),
  timeout: optional(duration),
  verify: optional(callback<NonNullable<CaptchaOptions['verify']>>()),
};

export type CaptchaConfig = Checked<typeof fields>;

const KEYS = ['siteKey', 'secretKey'] as const;
const HOSTED = ['provider', ...KEYS, 'verifyUrl', 'hostnames', 'timeout'];
const TAKES: Record<Provider, string[]> = {
  recaptcha: [...HOSTED, 'version', 'minScore', 'action'],
  hcaptcha: [...HOSTED, 'minScore'],
  turnstile: HOSTED,
  altcha: ['provider'],
};

const paths = (names: readonly string[]) => names.map((name) => `captcha.${name}`).join(' and ');

/** An option that would be ignored is refused, since the host may be relying on it. */
function problemWith(captcha: CaptchaConfig): string | false {
  const { provider, verify } = captcha;
  if (!provider && !verify) return 'needs captcha.provider or captcha.verify';
  const given = Object.entries(captcha).flatMap(([name, value]) => (value === undefined ? [] : [name]));
  const taken = provider ? TAKES[provider] : ['verify'];
  const chosen = provider ? `provider '${provider}'` : 'captcha.verify';
  const unused = given.filter((name) => !taken.includes(name));
  if (unused.length > 0) return `${paths(unused)} cannot be used with ${chosen}`;
  const missing = KEYS.filter((name) => taken.includes(name) && !given.includes(name));
  if (missing.length > 0) return `${chosen} needs ${paths(missing)}`;
  return captcha.action !== undefined && captcha.version !== 3 && 'captcha.action needs captcha.version 3';
}

export const captchaRule = optional(refine(group(fields), problemWith));
