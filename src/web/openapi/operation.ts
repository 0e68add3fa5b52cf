import type { Type } from '@nestjs/common';
import { type AuthErrorCode, ERROR_STATUS } from '../../base/errors/codes';
import type { AuthConfig } from '../../base/options/auth.config';
import type { AddsLoginStep } from '../../core/keys/login-challenges';
import type { AddsHold } from '../../core/sessions/session-lookup';
import { promptFieldOf } from '../api/body.decorator';
import type { Route } from '../api/endpoint.decorator';
import { fieldsOf } from './class-schema';
import {
  INTEGER,
  type Properties,
  STRING,
  TIME,
  choice,
  errorSchema,
  object,
  profileSchema,
  tokenFields,
  userSchema,
} from './schemas';
import { SCHEMES, type Schema } from './swagger';

export type LoginFeatures = readonly (AddsLoginStep & AddsHold)[];

const RETRY_AFTER = { 'Retry-After': { description: 'Seconds until it is worth trying again.', schema: INTEGER } };

/** Under the names that `@ApiCookieAuth()` and `@ApiBearerAuth()` use by default, so the host's routes can share them. */
function schemesOf({ cookie, session }: AuthConfig): Schema {
  // We are not told the name of the host's cookie. This is express-session's default.
  const name = session.store === 'host-session' ? 'connect.sid' : cookie.name;
  return {
    cookie: { type: 'apiKey', in: 'cookie', name, description: 'Set by logging in.' },
    ...(session.bearer && { bearer: { type: 'http', scheme: 'bearer', description: 'The `token` of a login.' } }),
  };
}

function securityOf({ access, readsSession }: Route, schemes: Schema): Schema[] {
  const session = Object.keys(schemes).map((scheme) => ({ [scheme]: [] }));
  if (readsSession || access === 'optional') return [...session, {}];
  return access === 'public' ? [] : session;
}

function requestBodyOf(body: Type<object>, { wholeProfile = false }: Route, config: AuthConfig): Schema {
  const { properties, required } = fieldsOf(body);
  for (const [field, schema] of Object.entries(properties)) if (/password$/i.test(field)) schema.format = 'password';
  if (properties.captcha) properties.captcha.description = 'The answer to the captcha, needed at the verify stage.';
  if (properties.profile) {
    properties.profile = profileSchema(config, wholeProfile);
    if (properties.profile.required) required.push('profile');
  }
  const prompt = promptFieldOf(body);
  if (prompt && properties[prompt]) properties[prompt].description = 'Required, unless the account has no password.';
  const needed = required.filter((field) => field !== prompt);
  const schema = { title: body.name, ...object(properties, needed), additionalProperties: false };
  return { required: true, content: { 'application/json': { schema } } };
}

export function operationOf(route: Route, body: Type<object> | undefined, config: AuthConfig): Schema {
  const schemes = schemesOf(config);
  return {
    summary: route.summary,
    ...(body && { requestBody: requestBodyOf(body, route, config) }),
    security: securityOf(route, schemes),
    [SCHEMES]: schemes,
  };
}

function* errorsOf(route: Route, config: AuthConfig, features: LoginFeatures): Generator<AuthErrorCode> {
  const { errors = [], method, access, blocking, logsIn, sensitive } = route;
  const needsSession = access !== 'public' && access !== 'optional';
  yield* errors;
  if (logsIn) yield* ['account_inactive', 'account_disabled', 'login_refused', 'bearer_disabled'] as const;
  if (method !== 'GET') yield* ['request_invalid', 'cross_site_request'] as const;
  if (method !== 'GET' && config.throttle) yield 'too_many_requests';
  if (needsSession) yield 'not_logged_in';
  if (access === 'fresh' || (sensitive && config.strict) || errors.includes('password_incorrect'))
    yield 'fresh_login_required';
  if (needsSession && access !== 'held') yield* features.flatMap(({ hold }) => (hold?.isOn(config) ? hold.code : []));
  if (blocking) yield 'user_blocked';
  if (blocking && config.captcha) yield 'user_verify_failed';
  yield 'system_error';
}

const listed = (codes: readonly string[]) => codes.map((code) => `\`${code}\``).join(', ');

function asLogin(route: Route, features: LoginFeatures): Route {
  const steps = features.flatMap(({ loginStep }) => loginStep?.code ?? []);
  const holds = features.flatMap(({ hold }) => hold?.code ?? []);
  const challenge = { ...STRING, description: `With ${listed(steps)}, in place of a session.` };
  return {
    ...route,
    replies: ['logged_in', ...steps, ...holds],
    always: () => ({ expiresAt: TIME }),
    sometimes: (config) => ({ user: userSchema(config), ...tokenFields(config), challenge }),
  };
}

function successOf({ status, replies, always, sometimes }: Route, config: AuthConfig): Schema {
  const outcome: Properties = replies ? { code: choice(replies), message: STRING } : {};
  const certain = { ...outcome, ...always?.(config) };
  const schema = object({ ...certain, ...sometimes?.(config) }, Object.keys(certain));
  return { status, description: replies ? listed(replies) : 'OK', schema };
}

export function responsesOf(route: Route, config: AuthConfig, features: LoginFeatures): Schema[] {
  const errors = [...new Set(errorsOf(route, config, features))];
  const failures = [...new Set(errors.map((code) => ERROR_STATUS[code]))].map((status) => {
    const codes = errors.filter((code) => ERROR_STATUS[code] === status);
    const headers = (status === 429 || status === 503) && { headers: RETRY_AFTER };
    return { status, description: listed(codes), schema: errorSchema(status, codes), ...headers };
  });
  return [successOf(route.logsIn ? asLogin(route, features) : route, config), ...failures];
}
