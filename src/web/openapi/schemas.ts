import type { AuthConfig } from '../../base/options/auth.config';
import type { UserExtra } from '../../core/users/user-rows';
import { USER_STATUSES } from '../../core/users/user.entity';
import { fieldsOf } from './class-schema';
import type { Schema } from './swagger';

export type Properties = Record<string, Schema>;

export const STRING = { type: 'string' };
export const INTEGER = { type: 'integer' };
export const BOOLEAN = { type: 'boolean' };
export const TIME = { type: 'string', format: 'date-time' };

export const choice = (values: readonly string[]): Schema => ({ type: 'string', enum: [...values] });
export const listOf = (items: Schema): Schema => ({ type: 'array', items });

/** OpenAPI 3.0 does not allow an empty `required`. */
export function object(properties: Properties, required = Object.keys(properties)): Schema {
  return { type: 'object', properties, ...(required.length > 0 && { required }) };
}

/** Only a new profile must be whole. A change names some fields, and a stored profile may be older than its class. */
export function profileSchema({ profile }: AuthConfig, whole: boolean): Schema {
  const { properties, required } = profile ? fieldsOf(profile) : { properties: {}, required: [] };
  return { ...object(properties, whole ? required : []), additionalProperties: false };
}

export const userSchema = (config: AuthConfig, extras: readonly UserExtra[]): Schema => ({
  title: 'AuthUser',
  ...object({
    id: INTEGER,
    email: STRING,
    status: choice(USER_STATUSES),
    profile: profileSchema(config, false),
    createdAt: TIME,
    ...Object.fromEntries(extras.map(({ field, schema }) => [field, schema])),
  }),
});

/** What a reply that opens a session has for a bearer client. */
export function tokenFields({ session }: AuthConfig): Properties {
  if (!session.bearer) return {};
  return {
    token: { ...STRING, description: 'After a login with `bearer`: send it as `Authorization: Bearer`.' },
    deviceToken: { ...STRING, description: 'After a login with `bearer`: send it with the next login.' },
  };
}

export const CAPTCHA = {
  nullable: true,
  ...object(
    {
      provider: choice(['recaptcha', 'hcaptcha', 'turnstile', 'altcha', 'custom']),
      siteKey: STRING,
      version: { ...INTEGER, enum: [2, 3] },
      action: STRING,
      challenge: { type: 'object', description: 'For the ALTCHA widget.' },
    },
    ['provider'],
  ),
};

export function errorSchema(status: number, codes: readonly string[]): Schema {
  const errors = listOf(object({ field: STRING, code: STRING, message: STRING }));
  const properties = { statusCode: { ...INTEGER, enum: [status] }, code: choice(codes), message: STRING };
  return object({ ...properties, errors }, Object.keys(properties));
}
