import type { Type } from '@nestjs/common';
import { type AuthErrorCode, ERROR_STATUS } from '../../base/errors/codes';
import type { AuthConfig } from '../../base/options/auth.config';
import type { AddsLoginStep } from '../../core/keys/login-challenges';
import { needsSession } from '../../core/sessions/access';
import type { AddsHold } from '../../core/sessions/session-lookup';
import type { AddsChosenField } from '../../core/users/chosen-fields';
import { type AddsUserExtras, extrasOf } from '../../core/users/user-rows';
import { promptFieldOf } from '../api/body.decorator';
import type { Route } from '../api/route-spec';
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

export interface AddsRouteErrors {
  /** What it can make a route of another feature answer. */
  routeErrors?(config: AuthConfig, route: Route): AuthErrorCode[];
}

/** Those that are on. */
export type DescribedFeatures = readonly (AddsLoginStep &
  AddsHold &
  AddsUserExtras &
  AddsChosenField &
  AddsRouteErrors)[];

const RETRY_AFTER = { 'Retry-After': { description: 'Seconds until it is worth trying again.', schema: INTEGER } };

const NAVIGATION_RESPONSES = [
  { status: 303, description: 'Sends the browser on.' },
  { status: 'default', description: 'A page, which leads on or says what went wrong.', content: { 'text/html': {} } },
];

/** Under the names that `@ApiCookieAuth()` and `@ApiBearerAuth()` use by default, so the host's routes can share them. */
export function schemesOf({ cookie, session }: AuthConfig): Schema {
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

function requestBodyOf(body: Type<object>, route: Route, config: AuthConfig, features: DescribedFeatures): Schema {
  const { wholeProfile = false, chosen } = route;
  const { properties, required } = fieldsOf(body);
  for (const [field, schema] of Object.entries(properties)) if (/password$/i.test(field)) schema.format = 'password';
  if (properties.captcha) properties.captcha.description = 'The answer to the captcha, needed at the verify stage.';
  if (properties.profile) {
    properties.profile = profileSchema(config, wholeProfile);
    if (properties.profile.required) required.push('profile');
  }
  const prompt = promptFieldOf(body);
  if (prompt && properties[prompt]) properties[prompt].description = 'Required, unless the account has no password.';
  const names = chosen ? features.flatMap(({ chosenField }) => chosenField?.field ?? []) : [];
  for (const name of names) properties[name] = { ...STRING, nullable: true };
  const replaced = names.length > 0 && typeof chosen === 'object' && chosen.inPlaceOf;
  const needed = required.filter((field) => field !== prompt && field !== replaced);
  const schema = { title: body.name, ...object(properties, needed), additionalProperties: false };
  return { required: true, content: { 'application/json': { schema } } };
}

export function operationOf(
  route: Route,
  body: Type<object> | undefined,
  config: AuthConfig,
  features: DescribedFeatures,
): Schema {
  const schemes = schemesOf(config);
  return {
    summary: route.summary,
    ...(body && { requestBody: requestBodyOf(body, route, config, features) }),
    security: securityOf(route, schemes),
    [SCHEMES]: schemes,
  };
}

function* errorsOf(route: Route, config: AuthConfig, features: DescribedFeatures): Generator<AuthErrorCode> {
  const { errors = [], method, access, blocking, logsIn, sensitive } = route;
  yield* errors;
  if (logsIn) yield* ['account_inactive', 'account_disabled', 'login_refused', 'bearer_disabled'] as const;
  if (route.chosen === true) yield* features.flatMap(({ chosenField }) => chosenField?.errors ?? []);
  if (method !== 'GET') yield* ['request_invalid', 'cross_site_request'] as const;
  if (method !== 'GET' && config.throttle) yield 'too_many_requests';
  if (needsSession(access)) yield 'not_logged_in';
  if (access === 'fresh' || (sensitive && config.strict) || errors.includes('password_incorrect'))
    yield 'fresh_login_required';
  if (needsSession(access) && access !== 'held')
    yield* features.flatMap(({ hold }) => (hold?.isOn(config) ? hold.code : []));
  yield* features.flatMap((feature) => feature.routeErrors?.(config, route) ?? []);
  if (blocking) yield 'user_blocked';
  if (blocking && config.captcha) yield 'user_verify_failed';
  yield 'system_error';
}

const listed = (codes: readonly string[]) => codes.map((code) => `\`${code}\``).join(', ');

function asLogin(route: Route, features: DescribedFeatures): Route {
  const steps = features.flatMap(({ loginStep }) => loginStep?.code ?? []);
  const holds = features.flatMap(({ hold }) => hold?.code ?? []);
  const challenge = { ...STRING, description: `With ${listed(steps)}, in place of a session.` };
  return {
    ...route,
    replies: ['logged_in', ...steps, ...holds, ...(route.replies ?? [])],
    always: () => ({ expiresAt: TIME }),
    sometimes: (config, user) => ({ user, ...tokenFields(config), ...(steps.length > 0 && { challenge }) }),
  };
}

function successOf({ status, replies, always, sometimes }: Route, config: AuthConfig, user: Schema): Schema {
  const outcome: Properties = replies ? { code: choice(replies), message: STRING } : {};
  const certain = { ...outcome, ...always?.(config, user) };
  const schema = object({ ...certain, ...sometimes?.(config, user) }, Object.keys(certain));
  return { status, description: replies ? listed(replies) : 'OK', schema };
}

export function responsesOf(route: Route, config: AuthConfig, features: DescribedFeatures): Schema[] {
  if (route.navigation) return NAVIGATION_RESPONSES;
  const errors = [...new Set(errorsOf(route, config, features))].filter((code) => code in ERROR_STATUS);
  const failures = [...new Set(errors.map((code) => ERROR_STATUS[code]))].map((status) => {
    const codes = errors.filter((code) => ERROR_STATUS[code] === status);
    const headers = (status === 429 || status === 503) && { headers: RETRY_AFTER };
    return { status, description: listed(codes), schema: errorSchema(status, codes), ...headers };
  });
  const user = userSchema(config, extrasOf(features));
  return [successOf(route.logsIn ? asLogin(route, features) : route, config, user), ...failures];
}
