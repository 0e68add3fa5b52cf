import type { Type } from '@nestjs/common';
import { type AuthErrorCode, ERROR_STATUS } from '../../base/errors/codes';
import type { AuthConfig } from '../../base/options/auth.config';
import type { RouteName } from '../../base/options/routes.options';
import type { EndpointSpec } from '../api/endpoint.decorator';
import { fieldsOf } from './class-schema';
import { type RouteNotes, routeNotes } from './route-notes';
import { INTEGER, type Properties, STRING, choice, errorSchema, object, profileSchema } from './schemas';
import { SCHEMES, type Schema } from './swagger';

export interface Route extends EndpointSpec {
  name: RouteName;
  method: NonNullable<EndpointSpec['method']>;
  path: string;
  status: number;
  body?: Type<object>;
}

const RETRY_AFTER = { 'Retry-After': { description: 'Seconds until it is worth trying again.', schema: INTEGER } };

function notesOf({ method, name }: Route, config: AuthConfig): RouteNotes {
  const notes = routeNotes(config);
  return notes[`${method} ${name}`] ?? notes[name];
}

/** Under the names that `@ApiCookieAuth()` and `@ApiBearerAuth()` use by default, so the host's routes can share them. */
function schemesOf({ cookie, session }: AuthConfig): Schema {
  // We are not told the name of the host's cookie. This is express-session's default.
  const name = session.store === 'host-session' ? 'connect.sid' : cookie.name;
  return {
    cookie: { type: 'apiKey', in: 'cookie', name, description: 'Set by logging in.' },
    ...(session.bearer && { bearer: { type: 'http', scheme: 'bearer', description: 'The `token` of a login.' } }),
  };
}

function securityOf({ name, access }: Route, schemes: Schema): Schema[] {
  const session = Object.keys(schemes).map((scheme) => ({ [scheme]: [] }));
  // Logging out needs no session, but is of no use unless the client sends the one that it has.
  if (name === 'logout' || access === 'optional') return [...session, {}];
  return access === 'public' ? [] : session;
}

function requestBodyOf(body: Type<object>, { name }: Route, config: AuthConfig): Schema {
  const { properties, required } = fieldsOf(body);
  for (const [field, schema] of Object.entries(properties)) if (/password$/i.test(field)) schema.format = 'password';
  if (properties.captcha) properties.captcha.description = 'The answer to the captcha, needed at the verify stage.';
  if (properties.profile) {
    properties.profile = profileSchema(config, name === 'register');
    if (properties.profile.required) required.push('profile');
  }
  const schema = { title: body.name, ...object(properties, required), additionalProperties: false };
  return { required: true, content: { 'application/json': { schema } } };
}

export function operationOf(route: Route, config: AuthConfig): Schema {
  const schemes = schemesOf(config);
  return {
    summary: notesOf(route, config).summary,
    ...(route.body && { requestBody: requestBodyOf(route.body, route, config) }),
    security: securityOf(route, schemes),
    [SCHEMES]: schemes,
  };
}

function* errorsOf({ errors = [], method, access, blocking }: Route, config: AuthConfig): Generator<AuthErrorCode> {
  yield* errors;
  if (method !== 'GET') yield* ['request_invalid', 'cross_site_request'] as const;
  if (method !== 'GET' && config.throttle) yield 'too_many_requests';
  if (access === 'session' || access === 'enrolment') yield 'not_logged_in';
  if (access === 'session' && config.twoFactor.required) yield 'two_factor_setup_required';
  if (blocking) yield 'user_blocked';
  if (blocking && config.captcha) yield 'user_verify_failed';
  yield 'system_error';
}

const listed = (codes: readonly string[]) => codes.map((code) => `\`${code}\``).join(', ');

function successOf(route: Route, config: AuthConfig): Schema {
  const { status, replies } = route;
  const { always, sometimes } = notesOf(route, config);
  const outcome: Properties = replies ? { code: choice(replies), message: STRING } : {};
  const certain = { ...outcome, ...always };
  const schema = object({ ...certain, ...sometimes }, Object.keys(certain));
  return { status, description: replies ? listed(replies) : 'OK', schema };
}

export function responsesOf(route: Route, config: AuthConfig): Schema[] {
  const errors = [...new Set(errorsOf(route, config))];
  const failures = [...new Set(errors.map((code) => ERROR_STATUS[code]))].map((status) => {
    const codes = errors.filter((code) => ERROR_STATUS[code] === status);
    const headers = (status === 429 || status === 503) && { headers: RETRY_AFTER };
    return { status, description: listed(codes), schema: errorSchema(status, codes), ...headers };
  });
  return [successOf(route, config), ...failures];
}
