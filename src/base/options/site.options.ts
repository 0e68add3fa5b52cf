import { canonicalTag } from '../package/language-tag';
import { parseUrl } from './parse-url';
import { group, list, optional, refine, secret, textRule, webUrl, withDefault } from './rules';
import { isSampleKey } from './sample-key';

export interface SiteOptions {
  /** Shown in mail and on pages. */
  name?: string;
  /** The public address of the app. Links in mail start with it. */
  url?: string;
  /** The sender of mail. */
  email?: string;
  /** A secret of 32 or more characters. It encrypts queued mail and stored secrets. */
  key?: string;
  /** Former values of `key`, still used to read what they encrypted. */
  previousKeys?: readonly string[];
  /** Used when a request names no language we have. Default `en-GB`. */
  language?: string;
  /** The zone of times in mail and on pages. Default `UTC`. */
  timezone?: string;
  /** A URL, or a path on this site, with `{key}` in it. Default: the built-in page. */
  activationPage?: string;
  /** As `activationPage`, for choosing a new password. */
  resetPage?: string;
  /** As `activationPage`, for confirming a new address. */
  confirmEmailPage?: string;
  /** Other origins whose pages may send state-changing requests, such as `https://app.example`. */
  trustedOrigins?: readonly string[];
}

function knownTimeZone(name: string): string | undefined {
  // Asking Intl loads the zone tables, which the default can do without.
  if (name === 'UTC') return name;
  try {
    return new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
  } catch {
    return undefined;
  }
}

export const pageRule = optional(
  textRule('a URL or a path that starts with /', (value) =>
    value.startsWith('/') || parseUrl(value) ? value : undefined,
  ),
);

// Not `URL.origin`, which is 'null' for the schemes of mobile web views such as capacitor://localhost.
const origin = textRule('an origin such as https://app.example, with no path or wildcard', (value) => {
  const url = /^[a-z][a-z\d+.-]*:\/\/[^/*?#]+\/?$/i.test(value) ? parseUrl(value) : undefined;
  return url && `${url.protocol}//${url.host}`;
});

export const siteRule = group({
  name: textRule('one line of text', (value) => (/\p{Cc}/u.test(value) ? undefined : value)),
  url: webUrl,
  email: textRule('an email address', (value) => (/^[^\s@<>]+@[^\s@<>]+$/.test(value) ? value : undefined)),
  key: refine(
    secret,
    (key) =>
      isSampleKey(key) && "is PHPAuth's sample key, which is public. Make a new one with `npx gatehouse generate-key`",
  ),
  previousKeys: list(secret),
  language: withDefault(textRule('a language tag such as en-GB', canonicalTag), 'en-GB'),
  timezone: withDefault(textRule('a time zone such as Europe/Paris', knownTimeZone), 'UTC'),
  activationPage: pageRule,
  resetPage: pageRule,
  confirmEmailPage: pageRule,
  trustedOrigins: list(origin),
});
