import type { Connection } from './connection.js';
import { path } from './encoding.js';
import type { Id, Reply, Time } from './replies.js';

export interface ApiKey {
  id: number;
  name: string;
  hint: string;
  permissions: string[] | null;
  createdAt: Time;
  expiresAt: Time | null;
  lastUsedAt: Time | null;
}

type ApiKeys = { apiKeys: ApiKey[] };

type PublicKey = Record<'kty' | 'crv' | 'x' | 'y' | 'kid' | 'alg' | 'use', string>;

export const programMethods = <Profile>(api: Connection<Profile>) => ({
  apiKeys: {
    /** `expiresIn` is milliseconds, or text such as `90 days`. The `key` is shown only here. */
    create: (input: { name: string; permissions?: string[]; expiresIn?: number | string }) =>
      api.send<Reply<'api_key_created'> & { key: string; apiKey: ApiKey }>('POST', 'api-keys', input),
    list: () => api.send<ApiKeys>('GET', 'api-keys'),
    revoke: (id: Id) => api.send<Reply<'api_key_revoked'> & ApiKeys>('DELETE', path`api-keys/${id}`),
  },
  /** A short-lived token for your other services. */
  jwt: () => api.send<{ token: string; expiresAt: Time }>('POST', 'jwt'),
  jwks: () => api.send<{ keys: PublicKey[] }>('GET', 'jwks'),
});
