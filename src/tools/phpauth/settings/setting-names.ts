/**
 * Every setting, with what a missing row stands for: PHPAuth's default, or with `null` that of the option.
 * The two pages and the least password length have `null` on purpose. Our pages exist, and our length is safer.
 * So has the cost: it is 10 either way, and only one that the site chose may weaken a hash.
 */
export const DEFAULTS = {
  site_name: null,
  site_url: null,
  site_email: null,
  site_key: null,
  site_timezone: null,
  site_language: 'en_GB',
  site_activation_page: null,
  site_activation_page_append_code: null,
  site_password_reset_page: null,
  site_password_reset_page_append_code: null,
  custom_datetime_format: 'Y-m-d H:i',
  cookie_name: 'phpauth_session_cookie',
  cookie_path: null,
  cookie_domain: null,
  cookie_samesite: 'Strict',
  cookie_secure: '1',
  cookie_http: '1',
  cookie_remember: '+1 month',
  cookie_forget: '+30 minutes',
  cookie_renew: '+5 minutes',
  allow_concurrent_sessions: '0',
  uses_session: '0',
  bcrypt_cost: null,
  password_min_score: '3',
  verify_password_min_length: null,
  verify_email_min_length: '5',
  verify_email_max_length: '100',
  verify_email_use_banlist: '1',
  verify_email_valid: '1',
  request_key_expiration: '+10 minutes',
  smtp: '0',
  smtp_debug: '0',
  smtp_host: null,
  smtp_port: null,
  smtp_auth: '0',
  smtp_username: null,
  smtp_password: null,
  smtp_security: null,
  mail_charset: 'UTF-8',
  emailmessage_suppress_activation: '0',
  emailmessage_suppress_reset: '0',
  attack_mitigation_time: '+30 minutes',
  attempts_before_verify: '5',
  attempts_before_ban: '30',
  recaptcha_enabled: '0',
  recaptcha_site_key: null,
  recaptcha_secret_key: null,
  translation_source: 'php',
  table_users: null,
  table_sessions: null,
  table_requests: null,
  table_attempts: null,
  table_emails_banned: null,
  table_translations: 'phpauth_translation_dictionary',
} as const;

export type SettingName = keyof typeof DEFAULTS;

/** Spellings from PHPAuth's manual and from its older install scripts. */
export const OTHER_SPELLINGS: ReadonlyMap<string, SettingName> = new Map([
  ['attempt_before_ban', 'attempts_before_ban'],
  ['attempt_before_block', 'attempts_before_ban'],
  ['table_emailbanlist', 'table_emails_banned'],
]);

export const SECRETS: readonly SettingName[] = ['site_key', 'smtp_password', 'recaptcha_secret_key'];

export const isSiteKey = (name: string): boolean => name.trim().toLowerCase() === 'site_key';

export const isSettingName = (name: string): name is SettingName => Object.hasOwn(DEFAULTS, name);
