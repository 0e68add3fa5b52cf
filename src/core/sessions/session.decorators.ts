import {
  type ExecutionContext,
  Logger,
  type PipeTransform,
  type Type,
  UseGuards,
  applyDecorators,
  createParamDecorator,
} from '@nestjs/common';
import { exchangeOf } from '../../base/http/exchange';
import { hiddenFromPipes } from '../../base/http/host-pipes';
import { USER_FIELDS } from '../users/user-rows';
import { User } from '../users/user.entity';
import { WithAccess } from './access';
import { type ActiveSession, activeSessionOf } from './active-session';
import { delegationOf } from './delegation';
import { Session } from './session.entity';
import { SessionGuard } from './session.guard';

function activeOf(context: ExecutionContext): Partial<ActiveSession> | undefined {
  const exchange = exchangeOf(context);
  return exchange && (delegationOf(exchange.request, context) ?? activeSessionOf(exchange.request));
}

/** `SessionGuard` lets everybody through here, and looks nobody up. */
export const Public = (): ClassDecorator & MethodDecorator => WithAccess('public');

/** `SessionGuard` lets everybody through here, and `@CurrentUser()` gives the user if there is one. */
export const OptionalSession = (): ClassDecorator & MethodDecorator => WithAccess('optional');

/** Lets in only a session whose login was within `session.freshFor`. It brings `SessionGuard` with it. */
export const FreshSession = (): ClassDecorator & MethodDecorator =>
  applyDecorators(WithAccess('fresh'), UseGuards(SessionGuard));

const userOrField = createParamDecorator(
  (field: unknown, context: ExecutionContext) => {
    const user = activeOf(context)?.user;
    return USER_FIELDS.includes(field as string) ? user?.[field as keyof User] : user;
  },
  [hiddenFromPipes(User)],
);

/** The `User` that `SessionGuard` found, or one field of it; `undefined` if it found none. */
export function CurrentUser(field: keyof User, ...pipes: (PipeTransform | Type<PipeTransform>)[]): ParameterDecorator;
export function CurrentUser(...pipes: unknown[]): ParameterDecorator;
export function CurrentUser(...given: unknown[]): ParameterDecorator {
  const [field] = given;
  if (typeof field === 'string' && !USER_FIELDS.includes(field)) {
    new Logger('Gatehouse').warn(
      `@CurrentUser('${field}') gives the whole user, whose fields are ${USER_FIELDS.join(', ')}.`,
    );
  }
  return userOrField(...given);
}

/** The `Session` that `SessionGuard` found; `undefined` if it found none, or an API key. */
export const CurrentSession = createParamDecorator(
  (_: unknown, context: ExecutionContext) => activeOf(context)?.session,
  [hiddenFromPipes(Session)],
);
