import { type KeyObject, createPrivateKey } from 'node:crypto';
import type { AuthConfig } from '../../base/options/auth.config';
import type { DurationOption } from '../../base/options/duration';
import type { OrText } from '../../base/options/environment-text';
import { isLoopback, parseUrl } from '../../base/options/parse-url';
import {
  type Rule,
  callback,
  dictionary,
  duration,
  flag,
  group,
  isRecord,
  list,
  offByDefault,
  oneOf,
  optional,
  refine,
  report,
  rule,
  text,
  textRule,
  withDefault,
} from '../../base/options/rules';
import type { User } from '../../core/users/user.entity';
import type { Preset } from './providers/preset';
import { PRESET_NAMES, presetNamed } from './providers/presets';

export interface OAuthProviderOptions {
  clientId?: string;
  clientSecret?: string;
  /** Any OpenID provider's. With a preset, that of your own installation or tenant. `http` is for loopback alone. */
  issuer?: string;
  /** Its name on buttons and in mail. Default: the preset's, or else the key that it stands under. */
  label?: string;
  /** In place of those that give an address and a name. */
  scopes?: readonly string[] | string;
  /** More parameters of the authorization request, such as `{ access_type: 'offline' }`. */
  params?: Record<string, string>;
  /** Whether an address that it vouches for is linked to the verified account that has it. Default false. */
  linkByEmail?: OrText<boolean>;
  /** Default true. When false it vouches for no address, and each new one is confirmed by mail. */
  trustEmail?: OrText<boolean>;
  /** Refuses whom it answers `false` for, such as by `({ hd }) => hd === 'acme.example'`. */
  allow?: (claims: Record<string, unknown>) => boolean | Promise<boolean>;
  /** Whether a login that confirms a session must say when it was. Default: true, unless the preset knows better. */
  requireAuthTime?: OrText<boolean>;
  /** Default: `client_secret_post` if the provider offers that. */
  authMethod?: OrText<'client_secret_basic' | 'client_secret_post'>;
  /** Apple alone, in place of `clientSecret`. */
  teamId?: string;
  keyId?: string;
  /** The text of Apple's `.p8` file. */
  privateKey?: string | Uint8Array;
}

export interface OAuthTokens {
  accessToken: string;
  refreshToken?: string;
  idToken?: string;
  /** When the access token expires. */
  expiresAt?: Date;
  /** What was granted, if the provider says. */
  scope?: string;
  /** What the provider said of the user, under OpenID's names. */
  claims: Record<string, unknown>;
}

export interface OAuthOptions {
  /** By name. `google`, `github`, `microsoft`, `apple`, `gitlab` and `discord` are presets. `false` leaves one out. */
  providers: Record<string, OAuthProviderOptions | false | undefined>;
  /** Whether a first login makes the account. Default: if the route `register` is on. */
  register?: OrText<boolean>;
  /** If given, the only addresses at which an app may get its code, such as `com.example.shop:/done`. */
  redirects?: readonly string[];
  /** Gets the provider's tokens at each login and link. They are kept nowhere else. */
  onTokens?: (user: User, provider: string, tokens: OAuthTokens) => unknown;
  /** How long a provider has for all its answers in one request, and then `onTokens`. Default 10 seconds. */
  timeout?: DurationOption;
}

/** Paths under `oauth/` that are not a provider's. */
const RESERVED_NAMES = ['exchange', 'register', 'link', 'onward'];
const OWN_PARAMS = /^(client_id|redirect_uri|response_type|scope|state|nonce|code_challenge.*|request.*)$/;

const issuer = textRule('an https URL with no query, or an http one on loopback', (value) => {
  const url = parseUrl(value.replace(/\/\.well-known\/openid-configuration\/?$/, ''));
  const isSafe = url?.protocol === 'https:' || (url?.protocol === 'http:' && isLoopback(url.hostname));
  return isSafe && url.href === url.origin + url.pathname ? url : undefined;
});

const scopes = rule('a list of scopes', (value) => {
  const given: unknown[] = [value].flat();
  if (value === '' || !given.every((scope) => typeof scope === 'string')) return undefined;
  return given.flatMap((scope) => scope.split(/[\s,]+/)).filter(Boolean);
});

const params = refine(dictionary(text), (given) => {
  const own = Object.keys(given).find((name) => OWN_PARAMS.test(name));
  return own && `cannot set ${own}`;
});

/** An environment variable often holds it on one line, with `\n` written out, or without its first and last lines. */
const privateKey = rule("the text of Apple's .p8 file, a P-256 key", (value): KeyObject | undefined => {
  const pem = value instanceof Uint8Array ? Buffer.from(value).toString('latin1') : value;
  if (typeof pem !== 'string') return undefined;
  const base64 = pem.replaceAll('\0', '').replace(/-----[A-Z ]+-----|\\[rn]|[^\w+/]/g, '');
  try {
    const key = createPrivateKey({ key: Buffer.from(base64, 'base64'), format: 'der', type: 'pkcs8' });
    return key.asymmetricKeyDetails?.namedCurve === 'prime256v1' ? key : undefined;
  } catch {
    return undefined;
  }
});

const redirect = textRule(
  'a URL with no query, such as https://app.example/welcome or com.example.shop:/done',
  (value) => {
    const url = parseUrl(value);
    return url && !url.search && !url.hash && !url.username && !/^(javascript|data):/.test(url.protocol)
      ? url.href
      : undefined;
  },
);

const providerRule = group({
  clientId: text,
  clientSecret: optional(text),
  issuer: optional(issuer),
  label: optional(textRule('one line of text', (value) => (/\p{Cc}/u.test(value) ? undefined : value))),
  scopes: optional(scopes),
  params,
  linkByEmail: withDefault(flag, false),
  trustEmail: withDefault(flag, true),
  allow: optional(callback<NonNullable<OAuthProviderOptions['allow']>>()),
  requireAuthTime: optional(flag),
  authMethod: optional(oneOf(['client_secret_basic', 'client_secret_post'])),
  teamId: optional(text),
  keyId: optional(text),
  privateKey: optional(privateKey),
});

type Given = ReturnType<typeof providerRule>;

/** A provider's options, with its preset's in the gaps. */
export interface ProviderConfig extends Omit<Given, 'teamId' | 'keyId' | 'privateKey'> {
  name: string;
  preset: Preset;
  label: string;
  issuer: URL;
  scopes: string[];
  signing?: { teamId: string; keyId: string; privateKey: KeyObject };
}

function problemWith(name: string, { issuer, clientSecret, teamId, keyId, privateKey }: Given): string | undefined {
  if (!/^[a-z][\w-]{0,31}$/i.test(name) || RESERVED_NAMES.includes(name.toLowerCase()))
    return `needs another name: up to 32 letters, digits, _ and -, and none of ${RESERVED_NAMES.join(', ')}`;
  if (!issuer && !presetNamed(name).issuer) return `needs an issuer, unless it is one of ${PRESET_NAMES.join(', ')}`;
  const [isApple, parts] = [name.toLowerCase() === 'apple', [teamId, keyId, privateKey].filter(Boolean).length];
  if (parts > 0 && !isApple) return 'cannot have teamId, keyId or privateKey, which are for apple';
  if (parts === 3 || (parts === 0 && clientSecret)) return undefined;
  return isApple ? 'needs teamId, keyId and privateKey' : 'needs a clientSecret';
}

function withPreset(name: string, { teamId, keyId, privateKey, ...given }: Given): ProviderConfig {
  const preset = presetNamed(name);
  return {
    ...given,
    name,
    preset,
    label: given.label ?? preset.label ?? name.replace(/^./, (letter) => letter.toUpperCase()),
    issuer: given.issuer ?? new URL(preset.issuer ?? ''),
    scopes: [...new Set([preset.basicScope ?? [], given.scopes ?? preset.scopes].flat())],
    signing: teamId && keyId && privateKey ? { teamId, keyId, privateKey } : undefined,
  };
}

const providers: Rule<readonly ProviderConfig[]> = (value, { path, problems }) => {
  if (!isRecord(value)) return report({ path, problems }, 'must be an object with an entry for each provider');
  return Object.entries(value).flatMap(([name, entry]) => {
    if (entry === false || entry == null) return [];
    const before = problems.length;
    const given = refine(providerRule, (each) => problemWith(name, each))(entry, { path: `${path}.${name}`, problems });
    return problems.length > before ? [] : withPreset(name, given);
  });
};

export const providersIn = ({ oauth }: AuthConfig): readonly ProviderConfig[] => (oauth ? oauth.providers : []);

export const OPTIONS = {
  oauth: offByDefault(
    group({
      providers,
      register: optional(flag),
      redirects: optional(list(redirect)),
      onTokens: optional(callback<NonNullable<OAuthOptions['onTokens']>>()),
      timeout: withDefault(duration, '10 seconds'),
    }),
  ),
};
