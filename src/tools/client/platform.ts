import type { TokenStorage } from './options.js';

export interface FetchReply {
  status: number;
  headers: { get(name: string): string | null; getSetCookie?(): string[] };
  text(): Promise<string>;
}

export type Fetch = (
  url: string,
  init: {
    method: string;
    headers: Record<string, string>;
    body?: string;
    credentials: 'include' | 'omit';
    redirect: 'manual';
  },
) => Promise<FetchReply>;

export interface Abortable {
  signal: { aborted: boolean; addEventListener(type: 'abort', listener: () => void): void };
  abort(): void;
}

/** The globals that the client uses. They are declared here, so that its types need neither the DOM's nor Node's. */
interface Platform {
  fetch: Fetch;
  atob(text: string): string;
  btoa(text: string): string;
  setTimeout(run: () => void, milliseconds: number): unknown;
  clearTimeout(timer: unknown): void;
  AbortController: new () => Abortable;
  URL: new (url: string, base: string) => { href: string };
  location?: { href: string };
  sessionStorage?: TokenStorage;
  crypto?: {
    getRandomValues(bytes: Uint8Array): Uint8Array;
    subtle?: { digest(algorithm: string, bytes: Uint8Array): Promise<ArrayBuffer> };
  };
  PublicKeyCredential?: { isConditionalMediationAvailable?(): Promise<boolean> };
  navigator: { credentials: Record<'create' | 'get', (options: object) => Promise<unknown>> };
}

export const platform = globalThis as unknown as Platform;
