import { canonicalTag } from '../package/language-tag';
import type { FeatureFields } from '../vocabulary';
import { auditRule, emailRule, keysRule } from './account.options';
import type { ProfileClass } from './auth.options';
import { blockingRule, throttleRule } from './blocking.options';
import { captchaRule } from './captcha.options';
import { databaseRule } from './database.options';
import { type MailKind, mailRule } from './mail.options';
import { type PageName, pagesRule } from './pages.options';
import { passwordRule } from './password.options';
import { type RouteName, routesRule } from './routes.options';
import { type Checked, type Rule, callback, dictionary, flag, optional, refine, text, withDefault } from './rules';
import { cookieRule, sessionRule } from './session.options';
import { settingsRule } from './settings.options';
import { siteRule } from './site.options';
import { tablesRule } from './tables.options';

/** The options that are needed before the module can be built. */
export const structureFields = (routes: readonly RouteName[]) => ({
  routes: routesRule(routes),
  tables: tablesRule(),
  dataSource: optional(text),
  profile: optional(callback<ProfileClass>()),
  migrate: withDefault(flag, true),
});

const messagesRule = refine(dictionary(dictionary(text)), (messages) => {
  const wrong = Object.keys(messages).filter((language) => !canonicalTag(language));
  return wrong.length > 0 && `${wrong.join(', ')} is not a language tag such as en-GB`;
});

/** The other options that belong to no one feature. */
export const runtimeFields = (mails: readonly MailKind[], pages: readonly PageName[]) => ({
  database: databaseRule,
  newExternalId: optional(callback<() => string>()),
  site: siteRule,
  cookie: cookieRule,
  session: sessionRule,
  password: passwordRule,
  email: emailRule,
  keys: keysRule,
  blocking: blockingRule,
  captcha: captchaRule,
  throttle: throttleRule,
  mail: mailRule(mails),
  messages: messagesRule,
  audit: auditRule,
  pages: pagesRule(pages),
  settings: settingsRule,
  strict: withDefault(flag, false),
  background: withDefault(flag, true),
});

export type AuthStructure = Checked<ReturnType<typeof structureFields>>;

/** The options, checked and with their defaults. */
export type AuthConfig = AuthStructure & Checked<ReturnType<typeof runtimeFields>> & FeatureFields<'config'>;
export const AUTH_CONFIG = Symbol('AuthConfig');

export const isCookieSecure = ({ cookie, site }: AuthConfig): boolean =>
  cookie.secure ?? site.url.protocol === 'https:';

/** A further cookie of ours is bound to the host whenever the session's is. */
export const cookieNamed = (name: string, { cookie }: AuthConfig): string =>
  /^__Host-/i.test(cookie.name) ? `__Host-${name}` : name;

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
