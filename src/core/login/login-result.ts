import { readFlag } from '../../base/validation/arguments';
import type { Challenged } from '../keys/login-challenges';
import type { SessionHold } from '../sessions/session-lookup';
import type { Session } from '../sessions/session.entity';
import type { User } from '../users/user.entity';

export interface LoggedIn {
  /** With any other code than `logged_in`, the session is good only for doing what that code asks. */
  code: 'logged_in' | SessionHold['code'];
  user: User;
  session: Session;
  token: string;
  /** Keep it, and pass it as the client's `deviceToken` at the next login. */
  deviceToken: string;
}

export type LoginResult = LoggedIn | Challenged;

/** What a login asked for. */
export interface LoginChoices {
  remember: boolean;
  bearer: boolean;
}

/** The same, as a service call takes it. */
export interface LoginChoicesInput {
  remember?: boolean;
  /** Whether the route of a further step is to answer a bearer token, and not set a cookie. */
  bearer?: boolean;
}

export const choicesIn = ({ remember, bearer }: LoginChoicesInput): LoginChoices => ({
  remember: readFlag(remember) === true,
  bearer: readFlag(bearer) === true,
});
