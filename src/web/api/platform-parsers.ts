import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { Readable } from 'node:stream';
import type { AuthError } from '../../base/errors/auth.error';
import type { Exchange, HttpRequest, HttpResponse } from '../../base/http/exchange';
import { FORM_TYPE, JSON_TYPE, bodyError, mediaTypeOf } from '../../base/http/request-body';
import { SitePaths } from '../../base/http/site-paths';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { ErrorReplies } from './error-replies';
import { RouteCatalog } from './route-catalog';

type RoutedRequest = HttpRequest & { url: string };
type Refuse = (error: AuthError, exchange: Exchange) => void;
type FastifyRequest = HttpRequest & { server: { hasContentTypeParser(type: string): boolean } };

interface FastifyRoute {
  url: string;
  preParsing?: unknown;
  errorHandler?: (error: unknown, request: HttpRequest, response: HttpResponse) => void;
}

interface FastifyInstance {
  addHook(name: 'onRoute', hook: (route: FastifyRoute) => void): void;
}

/** What a parser's error means, or `undefined` if it is not the client's fault. */
function faultOf(error: unknown, request: HttpRequest): AuthError | undefined {
  const { statusCode } = (error ?? {}) as { statusCode?: number };
  if (statusCode === 413) return bodyError('request_too_large');
  if (statusCode === 415) return bodyError('request_content_type');
  if (statusCode !== 400) return undefined;
  return bodyError(mediaTypeOf(request) === JSON_TYPE ? 'request_json_broken' : undefined);
}

/** Waits for the first byte or the end, since a chunked or HTTP/2 request does not say how long it is. */
function isEmpty({ headers }: HttpRequest, payload: Readable): boolean | Promise<boolean> {
  if (headers['content-length'] !== undefined) return Number(headers['content-length']) === 0;
  return new Promise((resolve) => {
    const events = ['readable', 'end', 'close'];
    const look = () => {
      for (const event of events) payload.off(event, look);
      resolve(payload.readableLength === 0);
    };
    for (const event of events) payload.on(event, look);
  });
}

/** Fastify refuses an empty body that has a type, and a type that it has no parser for. Those are left to us. */
async function spareFastify(request: FastifyRequest, _: unknown, payload: Readable): Promise<void> {
  const type = mediaTypeOf(request);
  if (type === undefined && !request.headers['transfer-encoding']) return;
  const hasNoParser = (type === FORM_TYPE || type === JSON_TYPE) && !request.server.hasContentTypeParser(type);
  if (!hasNoParser && !(await isEmpty(request, payload))) return;
  // Fastify lays these over the request's own headers, which stay as they are.
  const noBody = { 'content-type': undefined, 'content-length': undefined, 'transfer-encoding': undefined };
  request.headers = { ...request.headers, ...noBody };
}

/**
 * A body that cannot be parsed fails before it reaches a controller. The platform's own reply has no code and can
 * quote the body, password and all. On our routes, and no others, this answers in its place.
 */
@Injectable()
export class PlatformParsers implements OnModuleInit {
  private readonly areas: { holds: (url: string) => boolean; refuse: Refuse }[] = [];

  constructor(
    @Inject(AUTH_CONFIG) config: AuthConfig,
    private readonly adapters: HttpAdapterHost,
    private readonly paths: SitePaths,
    routes: RouteCatalog,
    replies: ErrorReplies,
  ) {
    this.answerFor(
      'api',
      routes.ofFeaturesOn(config).map(({ path }) => path),
      (error, exchange) => replies.send(error, exchange),
    );
  }

  answerFor(area: 'api' | 'pages', routes: readonly string[], refuse: Refuse): void {
    const patterns = routes.map((path) => path.replace(/:\w+/g, '[^/]+'));
    this.areas.push({ holds: (url) => this.paths.leadsTo(url, area, patterns), refuse });
  }

  /** Fastify must be told before the routes are added. */
  beforeRoutes(): void {
    if (this.platform() !== 'fastify') return;
    this.adapters.httpAdapter.getInstance<FastifyInstance>().addHook('onRoute', (route) => {
      const refuse = this.refuserOf(route.url);
      if (!refuse) return;
      route.preParsing = [route.preParsing ?? [], spareFastify].flat();
      route.errorHandler = (error, request, response) => {
        const fault = faultOf(error, request);
        // Thrown on, it goes to the host's handler.
        if (!fault) throw error;
        refuse(fault, { request, response });
      };
    });
  }

  /** Express, and Nest's Node adapter which follows it, must be told after them. */
  onModuleInit(): void {
    if (this.platform() !== 'express' && this.platform() !== 'node') return;
    this.adapters.httpAdapter.use(
      (error: unknown, request: RoutedRequest, response: HttpResponse, next: (error: unknown) => void) => {
        const fault = faultOf(error, request);
        const refuse = fault && this.refuserOf(request.url);
        if (fault && refuse) refuse(fault, { request, response });
        else next(error);
      },
    );
  }

  private refuserOf(url: string): Refuse | undefined {
    return this.areas.find(({ holds }) => holds(url))?.refuse;
  }

  private platform(): string | undefined {
    // An application context has no adapter.
    return (this.adapters as Partial<HttpAdapterHost>).httpAdapter?.getType();
  }
}
