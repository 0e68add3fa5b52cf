/** As `2026-01-31T09:30:00.000Z`. */
export type Time = string;

export type Id = number | string;

export interface Reply<Code extends string> {
  code: Code;
  message: string;
}

export interface AuthUser<Profile = Record<string, unknown>> {
  id: number;
  email: string;
  status: 'pending' | 'active' | 'disabled';
  profile: Profile;
  createdAt: Time;
  /** With `usernames`. */
  username?: string | null;
  /** With `roles`. */
  roles?: string[];
  /** While a way to log in without one is on. */
  hasPassword?: boolean;
}

export interface NewSession<Profile> {
  user: AuthUser<Profile>;
  expiresAt: Time;
}

export type LoginOutcome<Profile = Record<string, unknown>> =
  | (Reply<'logged_in'> & NewSession<Profile>)
  /** Ask for a code, and pass it to `twoFactor.login` with the `challenge`. */
  | (Reply<'two_factor_required'> & { challenge: string; expiresAt: Time })
  /** The session is good only for `twoFactor.setup` and `twoFactor.enable`. */
  | (Reply<'two_factor_setup_required'> & NewSession<Profile>);

export interface Captcha {
  /** The answer to the captcha, when `status()` says `verify`. */
  captcha?: string;
}

export interface Remember {
  /** Whether the session outlasts the browser. */
  remember?: boolean;
}

/** An account without a password leaves it out. */
export interface PasswordPrompt extends Captcha {
  password?: string;
}

/** What a new account may need. */
export interface Details<Profile> {
  profile?: Profile;
  username?: string;
}
