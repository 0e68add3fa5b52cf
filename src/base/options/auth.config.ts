import { inspect } from 'node:util';
import { BUNDLED_LANGUAGES, canonicalTag, nearestLanguage } from '../package/language-tag';
import { auditRule, emailRule, keysRule, registrationRule, twoFactorRule } from './account.options';
import type { ProfileClass } from './auth.options';
import { blockingRule, throttleRule } from './blocking.options';
import { captchaRule } from './captcha.options';
import { mailRule } from './mail.options';
import { pagesRule } from './pages.options';
import { passwordRule } from './password.options';
import { routesRule } from './routes.options';
import {
  type Checked,
  type Rule,
  callback,
  dictionary,
  flag,
  group,
  optional,
  refine,
  takes,
  text,
  withDefault,
} from './rules';
import { cookieRule, sessionRule } from './session.options';
import { settingsRule } from './settings.options';
import { siteRule } from './site.options';
import { tablesRule } from './tables.options';

const structureFields = {
  routes: routesRule,
  tables: tablesRule,
  dataSource: optional(text),
  profile: optional(callback<ProfileClass>()),
  migrate: withDefault(flag, true),
};

const messagesRule = refine(dictionary(dictionary(text)), (messages) => {
  const wrong = Object.keys(messages).filter((language) => !canonicalTag(language));
  return wrong.length > 0 && `${wrong.join(', ')} is not a language tag such as en-GB`;
});

export const optionFields = {
  ...structureFields,
  site: siteRule,
  registration: registrationRule,
  cookie: cookieRule,
  session: sessionRule,
  password: passwordRule,
  email: emailRule,
  keys: keysRule,
  blocking: blockingRule,
  captcha: captchaRule,
  throttle: throttleRule,
  mail: mailRule,
  messages: messagesRule,
  twoFactor: twoFactorRule,
  audit: auditRule,
  pages: pagesRule,
  settings: settingsRule,
  background: withDefault(flag, true),
};

const STRUCTURE_OPTIONS = Object.keys(structureFields);
export type AuthStructure = Checked<typeof structureFields>;

/** The options, checked and with their defaults. */
export type AuthConfig = Checked<typeof optionFields>;
export const AUTH_CONFIG = Symbol('AuthConfig');

export const isCookieSecure = ({ cookie, site }: AuthConfig): boolean =>
  cookie.secure ?? site.url.protocol === 'https:';

/** Options that are each right alone but cannot work together. */
function* conflicts(config: AuthConfig): Generator<string> {
  const { site, cookie, mail, messages } = config;
  for (const page of ['activationPage', 'resetPage', 'confirmEmailPage'] as const) {
    if (site[page]?.includes('{key}') === false && !mail.showKey) {
      yield `site.${page}: must contain {key}, unless mail.showKey is on`;
    }
  }
  const languages = [...BUNDLED_LANGUAGES, ...Object.keys(messages).flatMap((tag) => canonicalTag(tag) ?? [])];
  if (!nearestLanguage(site.language, languages)) {
    yield `site.language: there are no messages in ${site.language}; add them under messages`;
  }
  if (!isCookieSecure(config) && (cookie.sameSite === 'none' || /^__(Host|Secure)-/i.test(cookie.name))) {
    yield "cookie.secure: browsers need it for sameSite 'none' and for names that start with __Host- or __Secure-";
  }
  if (/^__Host-/i.test(cookie.name) && (cookie.domain || cookie.path !== '/')) {
    yield 'cookie.name: browsers refuse a __Host- cookie that has a domain, or a path other than /';
  }
}

export function optionsError(problems: readonly string[]): Error {
  return new Error(`AuthModule's options are not valid:\n${problems.map((problem) => `  - ${problem}`).join('\n')}`);
}

/** Applies a rule, and throws one error that lists every problem. */
export function checkWith<T>(rule: Rule<T>, value: unknown, path = ''): T {
  const problems: string[] = [];
  const checked = rule(value, { path, problems });
  if (problems.length > 0) throw optionsError(problems);
  return checked;
}

export function checkOptions(options: unknown): AuthConfig {
  const config = checkWith(group(optionFields), options);
  const problems = [...conflicts(config)];
  if (problems.length > 0) throw optionsError(problems);
  // Every service holds the config, so logging one of them must not print the secrets in it.
  const hidden = { value: () => '[AuthConfig]' };
  return Object.defineProperties(config, { [inspect.custom]: hidden, toJSON: hidden });
}

/**
 * Reads the options that are needed before the module can be built. If one is wrong, the defaults stand in
 * until `checkOptions` reports it, in one error with all the other problems.
 */
export function readStructure(options: object): AuthStructure {
  const given = Object.entries(options).filter(([name]) => STRUCTURE_OPTIONS.includes(name));
  const right = given.filter(([name, value]) => takes(group(structureFields), { [name]: value as unknown }));
  return checkWith(group(structureFields), Object.fromEntries(right));
}

/** Joins what stands beside `useFactory` with what it returned. */
export function mergeAsyncOptions(beside: object, returned: object): object {
  const tooLate = Object.keys(returned).filter((name) => STRUCTURE_OPTIONS.includes(name) && name !== 'migrate');
  if (tooLate.length > 0) {
    throw optionsError(tooLate.map((name) => `${name}: must stand beside useFactory, since it shapes the module`));
  }
  return { ...beside, ...returned };
}
