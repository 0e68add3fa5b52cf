import { AuthClientError, type FieldError } from './errors.js';
import type { ServerErrorCode } from './error-codes.js';
import type { AuthClientOptions } from './options.js';
import { type FetchReply, platform } from './platform.js';

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

interface ErrorBody {
  statusCode?: number;
  code?: ServerErrorCode;
  message?: string;
  errors?: FieldError[];
}

function baseOf(url: unknown): string {
  const parts = typeof url === 'string' && /^(https?:\/\/[^/?#\s]+)?(\/[^?#\s]*)?$/i.exec(url.trim());
  if (!parts)
    throw new TypeError('createAuthClient needs a url such as https://shop.example/auth or /auth, with no query.');
  const [, origin = '', path = ''] = parts;
  return origin + (path.replace(/\/+$/, '') || '/auth');
}

function objectIn(text: string): object | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return typeof value === 'object' && value ? value : undefined;
  } catch {
    return undefined;
  }
}

/** It never quotes the body, in which a proxy may have repeated the request. */
export const unexpected = (route: string, status: number): AuthClientError =>
  new AuthClientError(
    'unexpected_reply',
    `The reply to ${route} (status ${status}) is not from Gatehouse. Check the url, and that the route is on.`,
    { status },
  );

/** Sends one request, and turns what goes wrong into an `AuthClientError`. */
export class Transport {
  private readonly base: string;
  /** By name; one that was cleared is blank. It stays empty in browsers, which hide cookies and send them themselves. */
  private readonly cookies = new Map<string, string>();

  constructor(private readonly options: AuthClientOptions) {
    this.base = baseOf(options.url);
  }

  async headers(token?: string): Promise<Record<string, string>> {
    const { headers: given = {} } = this.options;
    const headers: Record<string, string> = {};
    for (const [name, value] of Object.entries(typeof given === 'function' ? await given() : given))
      if (value != null) headers[name.toLowerCase()] = value;
    if (token) headers.authorization = `Bearer ${token}`;
    if (this.cookies.size > 0) {
      const others = (headers.cookie ?? '').split(/; */).filter((pair) => !this.cookies.has(pair.replace(/=.*/, '')));
      headers.cookie = [...others, ...this.cookies.values()].filter(Boolean).join('; ');
    }
    // fetch would refuse it too, with an error that quotes it.
    const wrong = Object.keys(headers).find((name) => /[^\t -~\x80-\xff]/.test(headers[name] ?? ''));
    if (wrong) throw new TypeError(`The header ${wrong} holds a character that no header can.`);
    return headers;
  }

  async send<T>(method: Method, path: string, body?: object, token?: string): Promise<T> {
    const route = `${method} ${path.replace(/\?.*/, '')}`;
    const { bearer, fetch = platform.fetch } = this.options;
    const init = {
      method,
      // Fastify refuses a JSON request that has no body.
      headers: { ...(await this.headers(token)), ...(body && { 'content-type': 'application/json' }) },
      body: body && JSON.stringify(body),
      credentials: bearer ? 'omit' : 'include',
      // Following one could send a password elsewhere.
      redirect: 'manual',
    } as const;
    let response: FetchReply;
    let reply: ErrorBody | undefined;
    try {
      response = await fetch(`${this.base}/${path}`, init);
      if (!bearer) this.keepCookies(response);
      reply = objectIn(await response.text());
    } catch (cause) {
      throw new AuthClientError('network_error', `No reply came to ${route}.`, { cause });
    }
    const { status } = response;
    if (reply && status >= 200 && status < 300) return reply as T;
    const { statusCode, code, message, errors } = reply ?? {};
    if (statusCode !== status || !code || !message || !/^[a-z_]+$/.test(code)) throw unexpected(route, status);
    const retryAfter = Number(response.headers.get('retry-after')) || undefined;
    throw new AuthClientError(code, message, { status, errors, retryAfter });
  }

  private keepCookies({ headers }: FetchReply): void {
    for (const line of headers.getSetCookie?.() ?? []) {
      const [pair = '', name = '', value] = /^([^=;]+)=([^;]*)/.exec(line) ?? [];
      this.cookies.set(name, value ? pair : '');
    }
  }
}
