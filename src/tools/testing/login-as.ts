import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { warnOfMisspelt } from '../../base/validation/misspelt-fields';
import type { Session } from '../../core/sessions/session.entity';
import { SessionStore } from '../../core/sessions/session.store';
import type { User } from '../../core/users/user.entity';
import { UserStore } from '../../core/users/user.store';
import type { TestApp } from './test-app';

export interface LoginAsOptions {
  remember?: boolean;
  /** Default `['test']`. With none, the session is never fresh. */
  methods?: string[];
  /** The address that the session is bound to under `session.bindToIp`. Default `127.0.0.1`. */
  ip?: string;
}

export interface TestLogin {
  /** Send these with a request to make it as the user. */
  headers: Record<string, string>;
  token: string;
  session: Session;
}

function carrierOf({ cookie, session }: AuthConfig): (token: string) => TestLogin['headers'] {
  if (session.store === 'cookie') return (token) => ({ cookie: `${cookie.name}=${token}` });
  if (session.bearer) return (token) => ({ authorization: `Bearer ${token}` });
  throw new Error(
    "loginAs cannot write to the host's session. Turn on session.bearer in tests, or call the login route.",
  );
}

/** Opens a real session with no proof at all. It ends no other session, and causes no event or mail. */
export async function loginAs(app: TestApp, user: Pick<User, 'id'>, options: LoginAsOptions = {}): Promise<TestLogin> {
  warnOfMisspelt('loginAs', options, ['remember', 'methods', 'ip']);
  const { remember = false, methods = ['test'], ip = '127.0.0.1' } = options;
  const headersFor = carrierOf(app.get<AuthConfig>(AUTH_CONFIG));
  const users = app.get(UserStore);
  const { id, status } = (await users.get(user.id)).user;
  if (status !== 'active') throw new Error(`loginAs needs an active user, and user ${id} is ${status}.`);
  const { token, session } = await users.change(id, (tx) =>
    app.get(SessionStore).create(tx, id, { remember, methods }, { ip }),
  );
  return { headers: headersFor(token), token, session };
}
