import { platform } from './platform.js';

export const asciiBytes = (text: string): Uint8Array => Uint8Array.from(text, (letter) => letter.charCodeAt(0));

export const fromBase64url = (text: string): Uint8Array =>
  asciiBytes(platform.atob(text.replace(/-/g, '+').replace(/_/g, '/')));

export function toBase64url(bytes: ArrayBuffer | Uint8Array): string {
  const base64 = platform.btoa(String.fromCharCode(...new Uint8Array(bytes)));
  return base64.replace(/\+/g, '-').replace(/\//g, '_').replace(/=/g, '');
}

/** A tag for paths, so that an id can never name another route. */
export function path(parts: TemplateStringsArray, ...ids: (string | number)[]): string {
  if (ids.some((id) => /^\.{0,2}$/.test(String(id)))) throw new TypeError('An id cannot be empty, or only dots.');
  return String.raw(parts, ...ids.map((id) => encodeURIComponent(id)));
}

// By hand, since React Native's URL and URLSearchParams are incomplete.
export function withQuery(url: string, query: Record<string, string | number | boolean | null | undefined>): string {
  const pairs = Object.entries(query).flatMap(([name, value]) =>
    value == null ? [] : `${name}=${encodeURIComponent(value)}`,
  );
  return pairs.length > 0 ? `${url}?${pairs.join('&')}` : url;
}
