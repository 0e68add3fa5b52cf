import type { ExecutionContext } from '@nestjs/common';
import { AuthError } from '../errors/auth.error';
import { optionalPeer } from '../package/optional-peer';

type Websockets = { WsException: new (error: object) => Error } | undefined;

/** A guard's refusal, in the form that gets its code to the client of a gateway or a resolver. */
export function transportError(error: unknown, context: ExecutionContext): unknown {
  if (!(error instanceof AuthError)) return error;
  switch (context.getType<string>()) {
    case 'ws': {
      // A gateway tells its client "Internal server error" about any other class.
      const websockets = optionalPeer('@nestjs/websockets') as Websockets;
      return websockets ? new websockets.WsException({ status: 'error', ...error.getResponse() }) : error;
    }
    case 'graphql':
      // Where Nest's Apollo driver puts it over HTTP. Over graphql-ws nothing else would.
      return Object.assign(error, { extensions: { originalError: error.getResponse() } });
    default:
      return error;
  }
}
