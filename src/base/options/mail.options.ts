import type { FeatureNames } from '../vocabulary';
import type { OrText } from './environment-text';
import { parseUrl } from './parse-url';
import {
  type Place,
  type Rule,
  callback,
  each,
  flag,
  group,
  isRecord,
  optional,
  refine,
  rule,
  withDefault,
} from './rules';

export type MailKind = 'already-registered' | 'password-changed' | 'new-device' | FeatureNames<'mail'>;

export interface MailContent {
  subject: string;
  text: string;
  html: string;
}

/** What a template may use. Nothing in it is escaped for HTML. */
export interface MailContext {
  kind: MailKind;
  to: string;
  language: string;
  site: { name: string; url: string };
  /** The page that takes the key, in mail that carries one. */
  link?: string;
  key?: string;
  /** The digits to type, in a login mail. */
  code?: string;
  expiresAt?: Date;
  /** Values for this kind's placeholders, such as `time`, `newEmail`, `ip` and `userAgent`. */
  params: Record<string, string>;
}

/** Returns the parts to replace. `standard` is the built-in mail. */
export type MailTemplate = (
  context: MailContext,
  standard: MailContent,
) => Partial<MailContent> | Promise<Partial<MailContent>>;

export interface MailMessage extends MailContent {
  kind: MailKind;
  from: string;
  to: string;
  language: string;
  /** The page that takes the key, in mail that carries one. */
  link?: string;
  key?: string;
  /** The digits to type, in a login mail. */
  code?: string;
  /** Always given to `mail.send`, and the same on each try: use it as the Message-ID, or as an idempotency key. */
  messageId?: string;
}

export interface MailOptions {
  /** An SMTP URL, nodemailer transport options, `'sendmail'`, `'console'`, or `'host'` for the app's MailerService. */
  transport?: string | object;
  /** Sends a message in place of a transport. If it throws, the message is tried again later. */
  send?: (message: MailMessage) => unknown;
  templates?: Partial<Record<MailKind, MailTemplate>>;
  /** Send no mail (`true`), or no activation or reset mail. Service calls then return the key. */
  suppress?: OrText<boolean> | { activation?: OrText<boolean>; reset?: OrText<boolean> };
  /** Log each delivery and the server's answer, never the content. Default false. */
  debug?: OrText<boolean>;
  /** Print the key beside the link, for pages that ask for it. Page URLs may then lack `{key}`. Default false. */
  showKey?: OrText<boolean>;
  /** Tell users of a login from a browser that has not logged in before. Default false. */
  notifyNewDevice?: OrText<boolean>;
  /** Writes the times in mail. Default: the language's own form, in `site.timezone`. */
  formatTime?: (time: Date, language: string, timezone: string) => string;
}

const transportForm = rule(
  "an smtp:// or smtps:// URL, nodemailer options, 'sendmail', 'console' or 'host'",
  (value) => {
    if (typeof value !== 'string') return isRecord(value) && Object.keys(value).length > 0 ? value : undefined;
    const given = value.trim();
    if (/^(sendmail|console|host)$/i.test(given)) return given.toLowerCase();
    return /^smtps?:\/\//i.test(given) ? given : undefined;
  },
);

/** A bare `/`, `?` or `#` in the password ends the host early: the user name is taken for it, and the @ comes later. */
function isMisread(url: string): boolean {
  const parsed = parseUrl(url);
  if (!parsed) return true;
  const { pathname, hash, searchParams } = parsed;
  return /\/\/[^/?#]*:\?.*@/.test(url) || [pathname, hash, ...searchParams.keys()].join().includes('@');
}

const transport = refine(transportForm, (given) => {
  const url = typeof given === 'string' ? given : given.url;
  const misread = typeof url === 'string' && /^\s*smtps?:/i.test(url) && isMisread(url);
  return misread && 'is not a URL of the form smtps://user:password@host. Encode the password with encodeURIComponent';
});

const suppressedKinds = group({ activation: withDefault(flag, false), reset: withDefault(flag, false) });
const suppress: Rule<boolean | { activation: boolean; reset: boolean }> = Object.assign(
  (value: unknown, place: Place) => (typeof value === 'boolean' ? value : suppressedKinds(value, place)),
  { fields: suppressedKinds.fields },
);

export const mailRule = (kinds: readonly MailKind[]) =>
  refine(
    group({
      transport: optional(transport),
      send: optional(callback<NonNullable<MailOptions['send']>>()),
      templates: group(each(kinds, optional(callback<MailTemplate>()))),
      suppress: withDefault(suppress, false),
      debug: withDefault(flag, false),
      showKey: withDefault(flag, false),
      notifyNewDevice: withDefault(flag, false),
      formatTime: optional(callback<NonNullable<MailOptions['formatTime']>>()),
    }),
    ({ transport, send, suppress }) => {
      if (transport && send) return 'takes transport or send, not both';
      if (transport || send || suppress === true) return undefined;
      return "needs mail.transport (an SMTP URL, or 'console' while developing) or mail.send";
    },
  );
