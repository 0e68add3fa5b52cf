import { LONGEST_EMAIL } from '../../../core/users/email-address';
import type { SettingName } from './setting-names';
import type { Settings } from './settings';
import type { Underlay } from './underlay';

type Reader = (settings: Settings, name: SettingName) => unknown;

const text: Reader = (settings, name) => settings.text(name);
const textOrOff: Reader = (settings, name) => settings.textOrOff(name);
const flag: Reader = (settings, name) => settings.flag(name);
const number: Reader = (settings, name) => settings.number(name);
const store: Reader = (settings, name) => (settings.flag(name) ? 'host-session' : 'cookie');

/** For a limit that goes past what can occur, such as 255 for an address, and so means the same as `meant`. */
const numberMeaning =
  (isBeyond: (value: number) => boolean, meant: number): Reader =>
  (settings, name) => {
    const value = settings.number(name);
    return value !== undefined && isBeyond(value) ? meant : value;
  };

/** An option takes a bare number for milliseconds, which it never is to PHP. */
const duration: Reader = (settings, name) => {
  const value = settings.text(name);
  if (Number.isNaN(Number(value))) return value;
  settings.refuse(name, "must be a length of time with its unit, such as '+30 minutes'");
  return undefined;
};

const REQUIRED: readonly SettingName[] = ['site_name', 'site_url', 'site_email', 'site_key'];

/** The settings that each become one option. */
const PLAIN: [SettingName, option: string, Reader][] = [
  ['site_name', 'site.name', text],
  ['site_url', 'site.url', text],
  ['site_email', 'site.email', text],
  ['site_key', 'site.key', (settings, name) => settings.exact(name)],
  ['site_timezone', 'site.timezone', textOrOff],
  ['site_language', 'site.language', text],
  ['cookie_name', 'cookie.name', text],
  ['cookie_path', 'cookie.path', textOrOff],
  ['cookie_domain', 'cookie.domain', textOrOff],
  ['cookie_samesite', 'cookie.sameSite', text],
  ['cookie_secure', 'cookie.secure', flag],
  ['cookie_http', 'cookie.httpOnly', flag],
  ['cookie_remember', 'session.rememberLifetime', duration],
  ['cookie_forget', 'session.lifetime', duration],
  ['cookie_renew', 'session.renewWithin', duration],
  ['allow_concurrent_sessions', 'session.concurrent', flag],
  ['uses_session', 'session.store', store],
  ['bcrypt_cost', 'password.cost', number],
  ['password_min_score', 'password.minScore', number],
  ['verify_password_min_length', 'password.minLength', numberMeaning((length) => length === 0, 1)],
  ['verify_email_min_length', 'email.minLength', number],
  ['verify_email_max_length', 'email.maxLength', numberMeaning((length) => length > LONGEST_EMAIL, LONGEST_EMAIL)],
  ['verify_email_use_banlist', 'email.banDisposable', flag],
  ['verify_email_valid', 'email.checkSyntax', flag],
  ['request_key_expiration', 'keys.activationLifetime', duration],
  ['request_key_expiration', 'keys.resetLifetime', duration],
  ['smtp_debug', 'mail.debug', flag],
  ['attack_mitigation_time', 'blocking.window', duration],
  ['attempts_before_verify', 'blocking.verifyAfter', number],
  ['attempts_before_ban', 'blocking.banAfter', number],
];

export function layPlainSettings(underlay: Underlay): void {
  const { settings } = underlay;
  for (const [name, option, read] of PLAIN) {
    underlay.fill(option, name, () => {
      const value = read(settings, name);
      if (value === undefined && REQUIRED.includes(name)) settings.refuse(name, `is required, or give ${option}`);
      return value;
    });
  }
}
