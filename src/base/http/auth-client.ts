import { type ExecutionContext, createParamDecorator } from '@nestjs/common';
import { isId } from '../database/columns';
import { isRecord } from '../options/rules';
import { readCookies } from './cookies';
import { type Exchange, type HttpRequest, exchangeOf, headerOf } from './exchange';

/** Who is asking. Every field is optional: without `ip`, no address is blocked or counted. */
export interface AuthClient {
  ip?: string;
  userAgent?: string;
  /** A language tag, or a whole Accept-Language header. */
  language?: string;
  /** The answer to a captcha, needed at the verify stage. */
  captcha?: string;
  /** Binds a new session to this device, and must then come with each use of it. */
  deviceId?: string;
  /** From an earlier login: it lets this client try while its account is under attack. */
  deviceToken?: string;
  /** The session that this client is logged in with, or 0 if it came with an API key. Never take it from what a client sends. */
  sessionId?: number | string | bigint;
  /** The admin who acts for the user, or on them. It goes into events and the audit trail. */
  actorId?: number | string | bigint;
  /** The user whom that admin is impersonating. What only that user may do is then refused. */
  impersonatedId?: number;
}

export const addressOf = (request: HttpRequest): string => request.ip ?? request.socket?.remoteAddress ?? 'unknown';

export const deviceIdOf = (request: HttpRequest): string | undefined => headerOf(request, 'x-device-id');

function textInBody({ body }: HttpRequest, name: string): string | undefined {
  const value = isRecord(body) ? body[name] : undefined;
  return typeof value === 'string' ? value : undefined;
}

/** The client of one HTTP request. Unlike an object of the host's, it is known not to be used for the next one. */
export class RequestClient implements AuthClient {
  readonly ip: string;
  readonly userAgent?: string;
  readonly language?: string;
  readonly captcha?: string;
  readonly deviceId?: string;
  readonly deviceToken?: string;
  sessionId?: number;
  actorId?: number;
  impersonatedId?: number;
  readonly #request: HttpRequest;

  constructor(request: HttpRequest) {
    this.#request = request;
    this.ip = addressOf(request);
    this.userAgent = headerOf(request, 'user-agent');
    this.language = headerOf(request, 'accept-language');
    this.captcha = textInBody(request, 'captcha');
    this.deviceId = deviceIdOf(request);
    this.deviceToken = textInBody(request, 'deviceToken');
  }

  cookies(name: string): string[] {
    return readCookies(this.#request, name);
  }
}

// A symbol, so that other middleware cannot set it as it can `request.user`. A WeakMap would slow garbage collection.
export const ACTIVE_SESSION = Symbol('active session');
export const DELEGATION = Symbol('delegation');

/** A call that names no session is an operator's, and need not be fresh. One that names this id can never be. */
const NO_SESSION = 0;

type AskingAs = { id: number; userId: number; impersonatorId?: number };

const clients = new WeakMap<HttpRequest, RequestClient>();

export function clientOf({ request, longLived }: Exchange): RequestClient {
  let client = clients.get(request);
  if (!client) {
    client = new RequestClient(request);
    if (!longLived) clients.set(request, client);
  }
  // The guard may have found it since the client was made.
  const session = (request as { [ACTIVE_SESSION]?: { session: AskingAs } })[ACTIVE_SESSION]?.session;
  // One GraphQL request can have both, and a cookie must not lend its standing to a key beside it.
  client.sessionId = DELEGATION in request ? NO_SESSION : session?.id;
  client.actorId = session?.impersonatorId;
  client.impersonatedId = client.actorId && session?.userId;
  return client;
}

export const actorOf = ({ actorId }: AuthClient): number | undefined =>
  isId(Number(actorId ?? NaN)) ? Number(actorId) : undefined;

/** The `AuthClient` of this request, to pass to a service. */
export const CurrentClient = createParamDecorator((_: unknown, context: ExecutionContext): AuthClient => {
  const exchange = exchangeOf(context);
  return exchange ? clientOf(exchange) : {};
});

/** A user agent as it can be stored and shown: one line of well-formed text that fits its column. */
export function storableAgent(agent: unknown): string | null {
  if (typeof agent !== 'string') return null;
  return (
    agent
      .slice(0, 255)
      .replace(/[\p{Cc}\p{Cs}]/gu, ' ')
      .trim() || null
  );
}
