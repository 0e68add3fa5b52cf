import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import { wsServersOf } from '../internals/nest';
import { isRecord } from '../options/rules';

/** The request that opened each plain `ws` socket. Unlike socket.io, `ws` does not keep it. */
export const upgradeRequests = new WeakMap<object, object>();

/** Fills `upgradeRequests`, in an app that uses Nest's `WsAdapter`. */
@Injectable()
export class UpgradeRecorder implements OnApplicationBootstrap {
  constructor(private readonly app: ApplicationConfig) {}

  onApplicationBootstrap(): void {
    for (const server of wsServersOf(this.app)) {
      server.prependListener('connection', (socket: object, request: object) => upgradeRequests.set(socket, request));
    }
  }
}

interface Upgrade {
  headers: object;
  user?: unknown;
}

const views = new WeakMap<object, WeakMap<object, Upgrade>>();

/** A browser cannot set headers on a WebSocket, so a bearer token comes among the connection's parameters. */
function authorizationIn(params: unknown): { authorization?: string } {
  const authorization = isRecord(params) ? (params.authorization ?? params.Authorization) : undefined;
  return typeof authorization === 'string' ? { authorization } : {};
}

/**
 * The request that opened a socket, as one gateway handler or one GraphQL operation sees it. Sessions are remembered
 * by request, so with a shared one a handler that has no guard would get the user of a session that has since ended.
 */
export function viewOfUpgrade<T extends Upgrade>(request: T, socket: object, viewer: object, params: unknown): T {
  const ofSocket = views.get(socket) ?? new WeakMap<object, Upgrade>();
  views.set(socket, ofSocket);
  if (!ofSocket.has(viewer)) {
    const view = Object.create(request, {
      headers: { value: { ...request.headers, ...authorizationIn(params) } },
      // The host's guards look for it on the real request.
      user: { get: () => request.user, set: (user: unknown) => (request.user = user) },
    }) as T;
    ofSocket.set(viewer, view);
  }
  return ofSocket.get(viewer) as T;
}
