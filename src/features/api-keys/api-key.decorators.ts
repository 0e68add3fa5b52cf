import {
  type CanActivate,
  type ExecutionContext,
  Injectable,
  SetMetadata,
  UseGuards,
  applyDecorators,
  createParamDecorator,
} from '@nestjs/common';
import { exchangeOf } from '../../base/http/exchange';
import { hiddenFromPipes } from '../../base/http/host-pipes';
import { DELEGABLE, delegationOf, markedAccessAt } from '../../core/sessions/delegation';
import { SessionGuard } from '../../core/sessions/session.guard';
import { ApiKey } from './api-key';
import type { ActiveApiKey } from './api-key.store';

@Injectable()
export class ApiKeyGuard implements CanActivate {
  constructor(private readonly sessions: SessionGuard) {}

  canActivate(context: ExecutionContext): Promise<boolean> {
    const access = markedAccessAt(context.getHandler(), context.getClass());
    return access === 'public' ? Promise.resolve(true) : this.sessions.admit(context, access);
  }
}

/** Lets in an API key as well as a session. It needs no `SessionGuard` beside it. */
export const AllowApiKey = (): ClassDecorator & MethodDecorator =>
  applyDecorators(SetMetadata(DELEGABLE, true), UseGuards(ApiKeyGuard));

/** The `ApiKey` that the request came with; `undefined` if it came with a session. */
export const CurrentApiKey = createParamDecorator(
  (_: unknown, context: ExecutionContext) => {
    const exchange = exchangeOf(context);
    return exchange && (delegationOf(exchange.request, context) as ActiveApiKey | undefined)?.apiKey;
  },
  [hiddenFromPipes(ApiKey)],
);
