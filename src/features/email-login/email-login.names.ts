import type { DurationOption } from '../../base/options/duration';
import type { OrText } from '../../base/options/environment-text';
import { type Checked, duration, flag, group, offByDefault, withDefault } from '../../base/options/rules';
import { pageRule } from '../../base/options/site.options';
import type { OfUser } from '../../core/events/auth-event';

export interface EmailLoginOptions {
  /** How long a code lasts. Default 10 minutes. */
  lifetime?: DurationOption;
  /** Whether a first login makes the account. Default false. */
  register?: OrText<boolean>;
  /** Where the mail's link leads: a URL, or a path on this site, with `{code}` in it. Default: the built-in page. */
  page?: string;
}

export const OPTIONS = {
  emailLogin: offByDefault(
    group({ lifetime: withDefault(duration, '10 minutes'), register: withDefault(flag, false), page: pageRule }),
  ),
};

export const ERRORS = { email_code_incorrect: 401 } as const;

export const REPLIES = ['email_login_sent'] as const;

export interface EmailLoginNames {
  options: { emailLogin?: EmailLoginOptions | OrText<boolean> };
  config: Checked<typeof OPTIONS>;
  errors: typeof ERRORS;
  reply: (typeof REPLIES)[number];
  events: { 'email-login.requested': OfUser };
  route: 'email-login/request' | 'email-login';
  page: 'email-login/request' | 'email-login';
  mail: 'email-login';
  challenge: 'email-login';
  table: 'loginCodes';
}

declare module '../../base/vocabulary' {
  interface Vocabulary {
    emailLogin: EmailLoginNames;
  }
}
