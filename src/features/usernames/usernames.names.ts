import type { OrText } from '../../base/options/environment-text';
import {
  type Checked,
  flag,
  group,
  integer,
  list,
  offByDefault,
  refine,
  text,
  withDefault,
} from '../../base/options/rules';

export interface UsernamesOptions {
  /** Whether a registration must choose one, and a user may not clear theirs. Default false. */
  required?: OrText<boolean>;
  /** Default 3. */
  minLength?: OrText<number>;
  /** Default 32; at most 64. */
  maxLength?: OrText<number>;
  /** More names that users cannot choose, beside ones such as `admin` and `support`. */
  reserved?: readonly string[];
}

export const LONGEST_USERNAME = 64;

export const OPTIONS = {
  usernames: offByDefault(
    refine(
      group({
        required: withDefault(flag, false),
        minLength: withDefault(integer(1, LONGEST_USERNAME), 3),
        maxLength: withDefault(integer(1, LONGEST_USERNAME), 32),
        reserved: list(text),
      }),
      ({ minLength, maxLength }) => minLength > maxLength && 'minLength is above maxLength',
    ),
  ),
};

export const ERRORS = {
  username_invalid: 400,
  username_short: 400,
  username_long: 400,
  username_reserved: 400,
  username_taken: 409,
} as const;

interface WithUsername {
  /** Only with the `usernames` option. `null` is none. */
  username?: string | null;
}

export interface UsernamesNames {
  options: { usernames?: UsernamesOptions | OrText<boolean> };
  config: Checked<typeof OPTIONS>;
  errors: typeof ERRORS;
  table: 'usernames';
  user: WithUsername;
  chosen: WithUsername;
}

declare module '../../base/vocabulary' {
  interface Vocabulary {
    usernames: UsernamesNames;
  }
}
