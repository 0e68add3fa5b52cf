import { domainToASCII } from 'node:url';
import type { OrText } from '../../base/options/environment-text';
import { parseUrl } from '../../base/options/parse-url';
import { type Checked, group, list, offByDefault, optional, textRule } from '../../base/options/rules';
import type { OfUser } from '../../core/events/auth-event';

export interface PasskeysOptions {
  /** The domain that passkeys belong to. They stop working if it changes. Default: the host of `site.url`. */
  rpId?: string;
  /** Where they may be used besides `site.url`: `https://app.example`, or an app's `android:apk-key-hash:…`. */
  origins?: readonly string[];
}

const domain = textRule('a domain name such as shop.example, with no scheme, port or path', (value) =>
  /[\s:/*?#@]/.test(value) ? undefined : domainToASCII(value) || undefined,
);

const origin = textRule("an origin such as https://app.example, or an app's android:apk-key-hash:…", (value) => {
  if (!/^https?:/i.test(value))
    return /^[a-z][a-z\d+.-]*:[!-~]+$/i.test(value) && !/^[^:]+:\d+$/.test(value) ? value : undefined;
  return /^https?:\/\/[^/*?#@]+\/?$/i.test(value) ? parseUrl(value)?.origin : undefined;
});

export const OPTIONS = { passkeys: offByDefault(group({ rpId: optional(domain), origins: list(origin) })) };

export const ERRORS = {
  passkey_invalid: 400,
  passkey_incorrect: 401,
  passkey_not_found: 404,
  passkey_taken: 409,
  passkey_limit: 409,
} as const;

export const REPLIES = ['passkey_added', 'passkey_renamed', 'passkey_removed'] as const;

type OfPasskey = OfUser & { passkeyId: number };

export interface PasskeysNames {
  options: { passkeys?: PasskeysOptions | OrText<boolean> };
  config: Checked<typeof OPTIONS>;
  errors: typeof ERRORS;
  reply: (typeof REPLIES)[number];
  events: { 'passkey.added': OfPasskey; 'passkey.renamed': OfPasskey; 'passkey.removed': OfPasskey };
  route: 'passkeys' | 'passkeys/options' | 'passkeys/login' | 'passkeys/login/options';
  page: 'passkeys' | 'passkeys/login';
  mail: 'passkey-added' | 'passkey-removed';
  table: 'passkeys' | 'passkeyHandles';
}

declare module '../../base/vocabulary' {
  interface Vocabulary {
    passkeys: PasskeysNames;
  }
}
