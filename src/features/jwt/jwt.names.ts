import type { DurationOption } from '../../base/options/duration';
import {
  type Checked,
  callback,
  duration,
  group,
  offByDefault,
  optional,
  refine,
  rule,
  withDefault,
} from '../../base/options/rules';
import type { Session } from '../../core/sessions/session.entity';
import type { User } from '../../core/users/user.entity';

type Claims = Record<string, unknown>;

export interface JwtOptions {
  /** The `aud` of each token: the name of the service that is to accept it, or of several. */
  audience: string | readonly string[];
  /** Default 5 minutes. A token outlives a logout by this long. */
  lifetime?: DurationOption;
  /** Adds claims, which whoever holds the token can read. It cannot replace ours. */
  claims?(user: User, session: Session): Claims | Promise<Claims>;
}

const audience = rule('the name of the service that is to accept the tokens, or a list of names', (value) => {
  const names = [value].flat().map((name) => (typeof name === 'string' ? name.trim() : ''));
  if (names.length === 0 || names.includes('')) return undefined;
  return Array.isArray(value) ? names : names[0];
});

const lifetime = refine(
  duration,
  ({ milliseconds }) => milliseconds < 1000 && 'must be a second or more. A number counts milliseconds',
);

export const OPTIONS = {
  jwt: offByDefault(
    group({
      audience,
      lifetime: withDefault(lifetime, '5 minutes'),
      claims: optional(callback<NonNullable<JwtOptions['claims']>>()),
    }),
  ),
};

export interface JwtNames {
  options: { jwt?: JwtOptions | false };
  config: Checked<typeof OPTIONS>;
  route: 'jwt' | 'jwks';
  table: 'signingKeys';
}

declare module '../../base/vocabulary' {
  interface Vocabulary {
    jwt: JwtNames;
  }
}
