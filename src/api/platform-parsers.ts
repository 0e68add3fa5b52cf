import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { ApplicationConfig, HttpAdapterHost } from '@nestjs/core';
import { AuthError } from '../errors/auth.error';
import type { HttpRequest, HttpResponse } from '../http/exchange';
import { AUTH_CONFIG, type AuthConfig } from '../options/auth.config';
import { ROUTE_NAMES } from '../options/routes.options';
import { ErrorReplies } from './error-replies';

type RoutedRequest = HttpRequest & { url: string };
type ErrorHandler = (error: unknown, request: RoutedRequest, response: HttpResponse) => void;

interface FastifyInstance {
  addHook(name: 'onRoute', hook: (route: { url: string; errorHandler?: ErrorHandler }) => void): void;
}

const escapeRegExp = (text: string) => text.replace(/[^\w/]/g, '\\$&');

function isClientError(error: unknown): boolean {
  const { statusCode } = (error ?? {}) as { statusCode?: number };
  return statusCode === 400 || statusCode === 413 || statusCode === 415;
}

/**
 * A body that cannot be parsed fails before it reaches a controller. The platform's own reply has no code and can
 * quote the body, password and all. On our REST routes, and no others, this answers `request_invalid` instead.
 */
@Injectable()
export class UnreadableBodies implements OnModuleInit {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly adapters: HttpAdapterHost,
    private readonly app: ApplicationConfig,
    private readonly replies: ErrorReplies,
  ) {}

  /** Fastify must be told before the routes are added. */
  beforeRoutes(): void {
    if (this.platform() !== 'fastify') return;
    this.adapters.httpAdapter.getInstance<FastifyInstance>().addHook('onRoute', (route) => {
      if (!this.isOurs(route.url)) return;
      route.errorHandler = (error, request, response) => {
        // Thrown on, it goes to the host's handler.
        if (!isClientError(error)) throw error;
        this.refuse(request, response);
      };
    });
  }

  /** Express must be told after them. */
  onModuleInit(): void {
    if (this.platform() !== 'express') return;
    this.adapters.httpAdapter.use(
      (error: unknown, request: RoutedRequest, response: HttpResponse, next: (error: unknown) => void) =>
        isClientError(error) && this.isOurs(request.url) ? this.refuse(request, response) : next(error),
    );
  }

  private refuse(request: HttpRequest, response: HttpResponse): void {
    this.replies.send(new AuthError('request_invalid'), { request, response });
  }

  private platform(): string | undefined {
    // An application context has no adapter.
    return (this.adapters as Partial<HttpAdapterHost>).httpAdapter?.getType();
  }

  private isOurs(url: string): boolean {
    const { api } = this.config.routes;
    if (!api) return false;
    const prefix = escapeRegExp(this.app.getGlobalPrefix().replace(/^\/|\/$/g, ''));
    const version = this.app.getVersioning() ? '(/[^/]+)?' : '';
    const routes = `(${ROUTE_NAMES.join('|')}|sessions/[^/]+)`;
    return new RegExp(`^(/${prefix})?${version}/${escapeRegExp(api)}/${routes}/?(\\?|$)`, 'i').test(url);
  }
}
