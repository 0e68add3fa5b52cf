import type { DurationOption } from '../../base/options/duration';
import type { OrText } from '../../base/options/environment-text';
import {
  type Checked,
  duration,
  group,
  integer,
  offByDefault,
  optional,
  textRule,
  withDefault,
} from '../../base/options/rules';
import type { OfUser } from '../../core/events/auth-event';
import { PREFIX } from './key-text';

export interface ApiKeysOptions {
  /** What each new key starts with, before an underscore. Default `key`. */
  prefix?: string;
  /** How many keys a user may have. Default 20. */
  limit?: OrText<number>;
  /** The longest that a new key may last, which is also how long it lasts if it names no time. */
  maxLifetime?: DurationOption;
}

const prefix = textRule('up to 32 ASCII letters, digits, _ and -, starting with a letter', (value) =>
  new RegExp(`^${PREFIX}$`).exec(value)?.[0].replace(/_+$/, ''),
);

export const OPTIONS = {
  apiKeys: offByDefault(
    group({
      prefix: withDefault(prefix, 'key'),
      limit: withDefault(integer(1, 1000), 20),
      maxLifetime: optional(duration),
    }),
  ),
};

export const ERRORS = { permission_unknown: 400, api_key_not_found: 404, api_key_limit: 409 } as const;

export const REPLIES = ['api_key_created', 'api_key_revoked'] as const;

type OfApiKey = OfUser & { apiKeyId: number };

export interface ApiKeysNames {
  options: { apiKeys?: ApiKeysOptions | OrText<boolean> };
  config: Checked<typeof OPTIONS>;
  errors: typeof ERRORS;
  reply: (typeof REPLIES)[number];
  events: { 'api-key.created': OfApiKey; 'api-key.revoked': OfApiKey };
  route: 'api-keys';
  page: 'api-keys' | 'new-api-key';
  mail: 'api-key-created';
  table: 'apiKeys';
}

declare module '../../base/vocabulary' {
  interface Vocabulary {
    apiKeys: ApiKeysNames;
  }
}
