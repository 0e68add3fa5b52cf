import { type ExecutionContext, createParamDecorator } from '@nestjs/common';
import { IsOptional, IsString } from 'class-validator';
import { AuthError, type FieldProblem } from '../../base/errors/auth.error';
import { type HttpRequest, httpExchangeOf } from '../../base/http/exchange';
import { hiddenFromPipes } from '../../base/http/host-pipes';
import { announcesBody, bodyError, mediaTypeOf } from '../../base/http/request-body';
import { isRecord } from '../../base/options/rules';
import { declaredFields } from '../../base/validation/declared-fields';
import { fieldProblems, unknownFields } from '../../base/validation/field-problems';
import { activeSessionOf } from '../../core/sessions/active-session';
import type { ChosenInput } from '../../core/users/chosen-fields';
import { type Route, endpointOf } from './route-spec';

/** Any body may carry a captcha's answer. */
export class BodyDto {
  @IsOptional() @IsString() captcha?: string;
}

const BODY = 'gatehouse:body';
const PROMPT = 'gatehouse:prompt';

/** The field for a logged-in user's password. One who has none may leave it out. */
export const PasswordPrompt = (): PropertyDecorator => (prototype, field) => {
  IsString()(prototype, field);
  Reflect.defineMetadata(PROMPT, field, prototype);
};

export const promptFieldOf = (type: new () => object): string | undefined =>
  Reflect.getMetadata(PROMPT, type.prototype as object) as string | undefined;

/** The class of a handler's `@CheckedBody()`. */
export const bodyClassOf = (prototype: object, method: string): (new () => BodyDto) | undefined =>
  Reflect.getMetadata(BODY, prototype, method) as (new () => BodyDto) | undefined;

const chosenNames = new WeakMap<HttpRequest, readonly string[]>();

/** A parameter decorator cannot ask which features are on, so the route's guard says. */
export const allowChosenFields = (request: HttpRequest, names: readonly string[]): void =>
  void chosenNames.set(request, names);

/** The fields of a checked body that its class does not declare, which are the chosen ones. Their flow judges them. */
export function chosenIn(body: BodyDto): ChosenInput {
  const declared = declaredFields(body.constructor as new () => object);
  return Object.fromEntries(Object.entries(body).filter(([name]) => !declared.includes(name)));
}

async function readBody<Dto extends BodyDto>(type: new () => Dto, request: HttpRequest, route?: Route): Promise<Dto> {
  const refusal = (fields?: FieldProblem[]) =>
    // JSON that is sent as a form falls apart into names, and the password is among them.
    /[/+]json$/.test(mediaTypeOf(request) ?? '')
      ? new AuthError('request_invalid', { fields })
      : bodyError('request_content_type');
  const isUnread = request.body === undefined && announcesBody(request);
  const given = request.body ?? {};
  if (isUnread || !isRecord(given) || Buffer.isBuffer(given)) throw refusal();
  const names = chosenNames.get(request) ?? [];
  const unknown = unknownFields(given, [...declaredFields(type), ...names]);
  if (unknown.length > 0) throw refusal(unknown);
  const entries = Object.entries(given);
  const chosen = entries.filter(([name]) => names.includes(name));
  const dto = new type();
  Object.assign(dto, Object.fromEntries(entries.filter(([name]) => !names.includes(name))));
  const replaced = typeof route?.chosen === 'object' && route.chosen.inPlaceOf;
  if (replaced && given[replaced] == null && chosen[0]) Reflect.set(dto, replaced, chosen[0][1]);
  const prompt = activeSessionOf(request)?.hasPassword === false && promptFieldOf(type);
  if (prompt) Reflect.set(dto, prompt, '');
  const fields = await fieldProblems(dto);
  if (fields.length > 0) throw new AuthError('request_invalid', { fields });
  for (const [name, value] of chosen) Reflect.set(dto, name, value);
  return dto;
}

const checkedBody = createParamDecorator(({ type }: { type: new () => BodyDto }, context: ExecutionContext) =>
  readBody(type, httpExchangeOf(context).request, endpointOf(context.getHandler())),
);

/** In place of `@Body()`, which would put our bodies through the host's global pipes and their error format. */
export const CheckedBody =
  (type: new () => BodyDto): ParameterDecorator =>
  (target, method = '', index) => {
    Reflect.defineMetadata(BODY, type, target, method);
    hiddenFromPipes(type)(target, method, index);
    checkedBody({ type })(target, method, index);
  };

/** In place of `@Req()` and `@Res()`. */
export const CurrentExchange = createParamDecorator((_: unknown, context: ExecutionContext) => httpExchangeOf(context));
