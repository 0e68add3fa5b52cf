import type { Fetch } from './platform.js';
import type { CreationOptions, RequestOptions } from './webauthn.js';

type Awaitable<T> = T | Promise<T>;

/** `localStorage` and React Native's `AsyncStorage` fit as they are. */
export interface TokenStorage {
  getItem(key: string): Awaitable<string | null | undefined>;
  setItem(key: string, value: string): unknown;
  removeItem(key: string): unknown;
}

export type HeaderValues = Record<string, string | null | undefined>;

export interface AuthClientOptions {
  /** Where the routes are, such as `https://shop.example/api/auth`. An origin alone gets `/auth`. */
  url: string;
  /** Logs in for a token, in place of a cookie. The server needs `session.bearer`. */
  bearer?: boolean;
  /** Where tokens are kept. Default: in memory, for as long as this client lives. */
  storage?: TokenStorage;
  /** More headers for each request, such as `Accept-Language` or `X-Device-Id`. */
  headers?: HeaderValues | (() => Awaitable<HeaderValues>);
  fetch?: Fetch;
  /** For passkeys outside a browser. Each takes and answers WebAuthn's JSON. */
  webauthn?: {
    create(options: CreationOptions): Awaitable<object | null>;
    get(options: RequestOptions): Awaitable<object | null>;
  };
  /** For logins at providers, where there is no Web Crypto. */
  crypto?: {
    getRandomValues(bytes: Uint8Array): Uint8Array;
    digest(algorithm: string, bytes: Uint8Array): Promise<ArrayBuffer>;
  };
}
