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

async function readBody<Dto extends BodyDto>(type: new () => Dto, request: HttpRequest): Promise<Dto> {
  const refusal = (fields?: FieldProblem[]) =>
    // JSON that is sent as a form falls apart into names, and the password is among them.
    /[/+]json$/.test(mediaTypeOf(request) ?? '')
      ? new AuthError('request_invalid', { fields })
      : bodyError('request_content_type');
  const isUnread = request.body === undefined && announcesBody(request);
  const given = request.body ?? {};
  if (isUnread || !isRecord(given) || Buffer.isBuffer(given)) throw refusal();
  const unknown = unknownFields(given, declaredFields(type));
  if (unknown.length > 0) throw refusal(unknown);
  const prompt = activeSessionOf(request)?.hasPassword === false && promptFieldOf(type);
  const dto = Object.assign(new type(), given, prompt && { [prompt]: '' });
  const fields = await fieldProblems(dto);
  if (fields.length > 0) throw new AuthError('request_invalid', { fields });
  return dto;
}

const checkedBody = createParamDecorator(({ type }: { type: new () => BodyDto }, context: ExecutionContext) =>
  readBody(type, httpExchangeOf(context).request),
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
