import type { DataSourceOptions } from 'typeorm';
import type { FeatureFields } from '../vocabulary';
import type { AuditOptions, EmailOptions, KeysOptions } from './account.options';
import type { BlockingOptions, ThrottleOptions } from './blocking.options';
import type { CaptchaOptions } from './captcha.options';
import type { OrText } from './environment-text';
import type { MailOptions } from './mail.options';
import type { PagesOptions } from './pages.options';
import type { PasswordOptions } from './password.options';
import type { RoutesOptions } from './routes.options';
import type { CookieOptions, SessionOptions } from './session.options';
import type { SettingsOptions } from './settings.options';
import type { SiteOptions } from './site.options';
import type { TablesOptions } from './tables.options';

export type ProfileClass = new () => object;

/** Options that shape routes and entities. With `forRootAsync` they stand beside `useFactory`. */
export interface AuthStructureOptions {
  routes?: RoutesOptions;
  tables?: TablesOptions;
  /** The name of the TypeORM data source. Default: the unnamed one. */
  dataSource?: string;
  /** A class-validator class: the extra fields that users may set and see. */
  profile?: ProfileClass;
  /** Whether to run our migrations at start-up. Default true. */
  migrate?: OrText<boolean>;
}

/** The options that a `forRootAsync` factory returns. */
export interface AuthRuntimeOptions extends FeatureFields<'options'> {
  /** A URL or TypeORM's options, for a connection of our own. Default: the host's TypeORM data source. */
  database?: string | DataSourceOptions;
  /** Makes the `externalId` of each new account that is given none, as `randomUUID` does. */
  newExternalId?: () => string;
  site?: SiteOptions;
  cookie?: CookieOptions;
  session?: SessionOptions;
  password?: PasswordOptions;
  email?: EmailOptions;
  keys?: KeysOptions;
  blocking?: BlockingOptions;
  captcha?: CaptchaOptions;
  throttle?: ThrottleOptions | OrText<boolean>;
  mail?: MailOptions;
  /** Overrides and extra languages: text by language tag, then by code. */
  messages?: Record<string, Record<string, string>>;
  audit?: AuditOptions;
  pages?: PagesOptions;
  /** PHPAuth-format settings, underneath the other options. */
  settings?: SettingsOptions;
  /** Asks more of users, such as a fresh session for each change to how they log in. Default false. */
  strict?: OrText<boolean>;
  /** Default true. When false no timer runs: call `MailService.flush()` and `CleanupService.deleteExpired()`. */
  background?: OrText<boolean>;
  /** Whether to run our migrations at start-up. Default true. */
  migrate?: OrText<boolean>;
}

export interface AuthOptions extends AuthStructureOptions, AuthRuntimeOptions {}
