import { type SerializeOptions, parse, serialize } from 'cookie';
import { type AuthConfig, isCookieSecure } from '../options/auth.config';
import type { HttpRequest, HttpResponse } from './exchange';

const MOST_OF_ONE_NAME = 5;

/** A browser holds one cookie of a name for each domain and path that set it, and sends them all, the oldest first. */
export function readCookies(request: HttpRequest, name: string): string[] {
  const pairs = request.headers.cookie?.split(';').filter((pair) => pair.includes(name)) ?? [];
  const values = pairs.map((pair) => parse(pair)[name] ?? '').filter(Boolean);
  return values.length > 1 ? [...new Set(values)].slice(-MOST_OF_ONE_NAME) : values;
}

/** Adds a cookie to those that the host has set. */
export function writeCookie(response: HttpResponse, name: string, value: string, options: SerializeOptions): void {
  const line = serialize(name, value, options);
  if ('raw' in response) response.header('set-cookie', line);
  else if (!response.headersSent) response.appendHeader('set-cookie', line);
}

export function cookieAttributes(config: AuthConfig): SerializeOptions {
  const { path, domain, sameSite, httpOnly } = config.cookie;
  return { path, domain, sameSite, httpOnly, secure: isCookieSecure(config) };
}
