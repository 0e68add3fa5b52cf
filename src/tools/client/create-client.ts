import { accountMethods } from './account.js';
import { adminMethods } from './admin.js';
import { Connection } from './connection.js';
import { type AuthState, LOADING } from './current-user.js';
import { loginMethods } from './logins.js';
import { oauthMethods } from './oauth.js';
import type { AuthClientOptions } from './options.js';
import { passkeyMethods } from './passkeys.js';
import { programMethods } from './programs.js';

/** Its methods work without their object, and reject with an `AuthClientError`, or with what your options throw. */
export interface GatehouseClient<Profile = Record<string, unknown>>
  extends
    ReturnType<typeof accountMethods<Profile>>,
    ReturnType<typeof loginMethods<Profile>>,
    ReturnType<typeof oauthMethods<Profile>>,
    ReturnType<typeof programMethods<Profile>> {
  passkeys: ReturnType<typeof passkeyMethods<Profile>>;
  admin: ReturnType<typeof adminMethods<Profile>>;
  /** Tells of each new state, until its result is called. It asks the server who is logged in, if that is not known. */
  subscribe: (listener: (state: AuthState<Profile>) => void) => () => void;
  getSnapshot: () => AuthState<Profile>;
  getServerSnapshot: () => AuthState<Profile>;
  /** Asks the server again, as after a login in another tab. It does not reject. */
  refresh: () => Promise<void>;
  /** For requests to your own routes. With cookies, a browser also needs `credentials: 'include'`. */
  headers: () => Promise<Record<string, string>>;
}

/** A client holds one user's session, so a server makes one for each request. */
export function createAuthClient<Profile = Record<string, unknown>>(
  options: AuthClientOptions,
): GatehouseClient<Profile> {
  const api = new Connection<Profile>(options);
  const { current } = api;
  return {
    ...accountMethods(api),
    ...loginMethods(api),
    ...oauthMethods(api),
    ...programMethods(api),
    passkeys: passkeyMethods(api),
    admin: adminMethods(api),
    subscribe: (listener) => current.subscribe(listener),
    getSnapshot: () => current.state,
    getServerSnapshot: () => LOADING,
    refresh: () => current.doubt(),
    headers: () => api.headers(),
  };
}
