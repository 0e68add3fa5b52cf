import type { ArgumentsHost, ExecutionContext } from '@nestjs/common';
import type { IncomingHttpHeaders, ServerResponse } from 'node:http';
import { type ParsedUrlQuery, parse as parseQuery } from 'node:querystring';
import { Readable } from 'node:stream';
import { upgradeRequests, viewOfUpgrade } from './upgrade-requests';

/** What we need of an Express, Fastify or plain Node request. */
export interface HttpRequest {
  headers: IncomingHttpHeaders;
  method?: string;
  /** Set by the platform, from forwarding headers only where the host trusts its proxy. */
  ip?: string;
  socket?: { remoteAddress?: string };
  body?: unknown;
}

interface FastifyReply {
  raw: ServerResponse;
  header(name: string, value: string): unknown;
}

/** An Express, Fastify or plain Node response. */
export type HttpResponse = ServerResponse | FastifyReply;

export interface Exchange {
  request: HttpRequest;
  /** Absent where nothing can be sent back with headers. */
  response?: HttpResponse;
  /** The request opened a WebSocket, and stands for every message on it. */
  longLived?: boolean;
}

type Bag = Record<string, unknown> | undefined;

/** A request is a stream. A look-alike may have been built from what a page sent, with any origin that it liked. */
function asRequest(value: unknown): HttpRequest | undefined {
  const bag = value as Bag;
  return bag?.headers && (bag.raw ?? bag) instanceof Readable ? (value as HttpRequest) : undefined;
}

function graphqlExchange(context: Bag, info: Bag): Exchange | undefined {
  if (!context) return undefined;
  const req = context.req as Bag;
  // graphql-ws keeps the request that opened the socket under `extra`.
  const connection = context.extra ? context : req;
  const upgrade = asRequest((connection?.extra as Bag)?.request);
  const request = upgrade ?? asRequest(req) ?? asRequest(context.request);
  if (!request) return undefined;
  if (upgrade || headerOf(request, 'upgrade')?.toLowerCase() === 'websocket') {
    // By operation, since a host's `context` may answer one object for the whole socket.
    const operation = (info?.operation as Bag) ?? context;
    return { request: viewOfUpgrade(request, request, operation, connection?.connectionParams), longLived: true };
  }
  return { request, response: (context.res ?? context.reply ?? req?.res) as HttpResponse | undefined };
}

function gatewayExchange(client: Bag, handler: object): Exchange | undefined {
  const request = client && asRequest(client.request ?? upgradeRequests.get(client));
  if (!request) return undefined;
  return { request: viewOfUpgrade(request, client, handler, (client.handshake as Bag)?.auth), longLived: true };
}

/** For what runs on HTTP routes alone. */
export const httpExchangeOf = (host: ArgumentsHost): Exchange => ({
  request: host.getArgByIndex(0),
  response: host.getArgByIndex(1),
});

/** The HTTP request behind a handler's call, or `undefined` if there is none to trust. */
export function exchangeOf(context: ExecutionContext): Exchange | undefined {
  switch (context.getType<string>()) {
    case 'http':
      return httpExchangeOf(context);
    case 'graphql':
      // Counted from the end, since a federated reference resolver has one argument fewer.
      return graphqlExchange(context.getArgs<Bag[]>().at(-2), context.getArgs<Bag[]>().at(-1));
    case 'ws':
      return gatewayExchange(context.getArgByIndex(0), context.getHandler());
    default:
      return undefined;
  }
}

export function headerOf(request: HttpRequest, name: string): string | undefined {
  const value = request.headers[name];
  return Array.isArray(value) ? value[0] : value;
}

export const bearerOf = (request: HttpRequest): string | undefined =>
  /^bearer +(\S+) *$/i.exec(headerOf(request, 'authorization') ?? '')?.[1];

/** From the URL itself, since the host may have turned the platform's parser off or changed it. */
export function queryOf(request: HttpRequest): ParsedUrlQuery {
  return parseQuery(/\?(.*)/.exec((request as { url?: string }).url ?? '')?.[1] ?? '');
}

export const rawOf = (response?: HttpResponse): ServerResponse | undefined =>
  response && 'raw' in response ? response.raw : response;

export const isAnswered = (response?: HttpResponse): boolean => rawOf(response)?.headersSent !== false;

export function setHeader(response: HttpResponse | undefined, name: string, value: string): void {
  if (!response) return;
  if ('raw' in response) response.header(name, value);
  else if (!response.headersSent) response.setHeader(name, value);
}
