import 'reflect-metadata';
import { Controller, Get, VersioningType } from '@nestjs/common';
import { ApiCookieAuth, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { IsIn, IsInt, IsOptional, IsString, Length, Min } from 'class-validator';
import { URI } from 'otpauth';
import { expect, onTestFinished, test, vi } from 'vitest';
import { RoleService } from '../../../src';
import * as peers from '../../../src/base/package/optional-peer';
import { ROUTES } from '../../../src/wiring/catalogs';
import {
  ALL_ADMIN,
  ALL_LOGINS,
  EMAIL,
  FOR_PROGRAMS,
  MINUTE,
  NEW_PASSWORD,
  PASSWORD,
  startApp,
  startLoggedIn,
  travel,
} from '../../support/app';
import { Authenticator } from '../../support/authenticator';
import { FOR_APP, VERIFIER, startOAuth } from '../../support/oauth';

const documentOf = ({ app }, builder = new DocumentBuilder()) =>
  JSON.parse(JSON.stringify(SwaggerModule.createDocument(app, builder.build())));

const schemaOf = (part) => part.content['application/json'].schema;
const authPaths = ({ paths }) => Object.keys(paths).filter((path) => path.includes('/auth/'));

/** Where a value departs from a schema. A field that the schema does not list counts too. */
function departures(value, schema, path = '$') {
  if (!schema) return [`${path} is not described`];
  if (value === null) return schema.nullable ? [] : [`${path} is null`];
  const type = Array.isArray(value) ? 'array' : Number.isInteger(value) ? 'integer' : typeof value;
  if (schema.oneOf?.some((each) => each.type === type)) return [];
  if (type !== schema.type) return [`${path} is ${type}`];
  if (schema.enum && !schema.enum.includes(value)) return [`${path} is ${value}`];
  if (type === 'array') return value.flatMap((item) => departures(item, schema.items, `${path}[]`));
  if (!schema.properties) return [];
  return [
    ...(schema.required ?? []).filter((name) => !(name in value)).map((name) => `${path}.${name} is missing`),
    ...Object.entries(value).flatMap(([name, field]) => departures(field, schema.properties[name], `${path}.${name}`)),
  ];
}

test.each([false, true])(
  'what every route takes and answers is what the document says; all logins: %s',
  async (all) => {
    const options = { session: { bearer: true }, captcha: { provider: 'altcha' } };
    const site = await (all
      ? startOAuth({ ...ALL_LOGINS, ...ALL_ADMIN, ...FOR_PROGRAMS, oauth: {}, ...options })
      : startApp(options));
    const { paths } = documentOf(site);
    const unseen = new Set(authPaths({ paths }).flatMap((path) => Object.keys(paths[path]).map((verb) => verb + path)));
    const client = site.browser();
    async function call(status, route, body?) {
      const [verb, name] = route.includes(' ') ? route.split(' ') : ['post', route];
      const path = `/auth/${name.replace(/\?.*/, '').replace(/\d+/, '{id}').replace('acme', '{provider}')}`;
      const reply = await client.send(verb.toUpperCase(), name, body);
      expect(reply.status, `${route}: ${reply.text}`).toBe(status);
      const { requestBody, responses, summary } = paths[path][verb];
      expect(summary).toMatch(/\w/);
      expect(departures(reply.body, schemaOf(responses[status])), route).toEqual([]);
      if (status >= 400) return reply.body;
      expect(requestBody && departures(body, schemaOf(requestBody)), route).toEqual(body && []);
      unseen.delete(verb + path);
      return reply.body;
    }
    const account = { email: EMAIL, password: PASSWORD };

    await call(200, 'get status');
    await call(401, 'get me');
    await call(400, 'register', { email: 7 });
    await call(201, 'register', { ...account, repeatPassword: PASSWORD, profile: {} });
    await call(403, 'login', account);
    await call(200, 'resend-activation', { email: EMAIL });
    await call(200, 'activate', { key: await site.lastKey('activation') });
    await call(200, 'request-reset', { email: EMAIL });
    await call(200, 'reset-password', { key: await site.lastKey('reset'), password: NEW_PASSWORD });
    await call(401, 'login', account);
    await call(200, 'login', { email: EMAIL, password: NEW_PASSWORD, bearer: true });
    await call(200, 'login', { email: EMAIL, password: NEW_PASSWORD, remember: true });
    await call(200, 'change-password', { currentPassword: NEW_PASSWORD, newPassword: PASSWORD });
    await call(200, 'get me');
    await call(200, 'patch me', { language: 'en-GB' });

    if (all) {
      const device = new Authenticator();
      const response = device.create((await call(200, 'passkeys/options')).options);
      await call(201, 'passkeys', { response, name: 'Phone' });
      await call(400, 'passkeys', { response });
      await call(200, 'passkeys/login', { response: device.get((await call(200, 'passkeys/login/options')).options) });
      await call(401, 'passkeys/login', { response });
      await call(200, 'get passkeys');
      await call(200, 'patch passkeys/1', { name: 'Tablet' });
      await call(200, 'delete passkeys/1');
      await call(404, 'delete passkeys/1');
      const { challenge } = await call(200, 'email-login/request', { email: EMAIL });
      await call(401, 'email-login', { challenge, code: 'wrong' });
      await call(200, 'email-login', { challenge, code: (await site.mails('email-login'))[0].code });
      await call(400, 'patch me', { username: 'admin' });
      await call(200, 'patch me', { username: 'ada' });
      await call(200, 'get oauth');
      site.provider.person.verified = false;
      const codeOf = async (query?) => ({ code: (await site.appTrip(query)).code, verifier: VERIFIER });
      const newcomer = await codeOf();
      await call(400, 'oauth/exchange', newcomer);
      await call(200, 'oauth/register', { ...newcomer, email: 'mary@example.org' });
      await call(200, 'oauth/register', { ...newcomer, emailCode: (await site.mails('oauth-code'))[0].code });
      await call(200, 'oauth/exchange', await codeOf());
      await call(200, 'login', { username: 'ada', password: PASSWORD });
      await call(200, 'oauth/acme/link', FOR_APP);
      await call(409, 'identities', await codeOf({ link: '1' }));
      site.provider.person.id = '1002';
      await call(201, 'identities', await codeOf({ link: '1' }));
      await call(200, `delete identities/${(await call(200, 'get identities')).identities[0].id}`);
      await call(201, 'api-keys', { name: 'Script', permissions: [], expiresIn: '1 day' });
      await call(201, 'api-keys', { name: 'Script', expiresIn: 60_000 });
      await call(400, 'api-keys', { name: 'Script', permissions: ['fly'] });
      await call(200, 'get api-keys');
      await call(200, 'delete api-keys/1');
      await call(200, 'jwt');
      await call(200, 'get jwks');
      await site.get(RoleService).grant(1, 'admin');
      for (const read of ['users?limit=1', 'users/1', 'overview', 'audit']) await call(200, `get admin/${read}`);
      await call(400, 'get admin/users?role=owner');
      await call(200, 'put admin/users/2/roles', { roles: ['editor'] });
      await call(409, 'put admin/users/1/roles', { roles: [] });
      await call(409, 'admin/users/2/remove-two-factor');
      await call(200, 'admin/users/2/revoke-api-keys');
      await site.dataSource.query('UPDATE auth_users SET two_factor_enabled = TRUE WHERE id = 2');
      for (const action of ['remove-two-factor', 'disable', 'enable', 'logout', 'unblock', 'send-reset', 'impersonate'])
        await call(200, `admin/users/2/${action}`);
      await call(200, 'get me');
      await call(200, 'get sessions');
      await call(403, 'logout-all');
      await call(403, 'get admin/users');
      await call(200, 'admin/stop-impersonating');
      await call(200, 'delete admin/users/2');
      await call(201, 'admin/invitations', { email: 'new@example.org', roles: ['admin'] });
      await call(200, 'admin/invitations/1/resend');
      await call(200, 'get admin/invitations');
      await call(409, 'delete-account', { password: PASSWORD });
      await call(200, 'check-invitation', { key: await site.lastKey('invitation') });
      await call(200, 'accept-invitation', { key: await site.lastKey('invitation'), password: PASSWORD });
      await call(
        200,
        `delete admin/invitations/${(await call(201, 'admin/invitations', { email: EMAIL })).invitation.id}`,
      );
      const start = paths['/auth/oauth/{provider}'].get;
      expect(start.parameters.map(({ name }) => name).sort()).toEqual([
        'challenge',
        'confirm',
        'next',
        'provider',
        'remember',
      ]);
      for (const route of [
        'get/auth/oauth/{provider}',
        ...['get', 'post'].map((verb) => `${verb}/auth/oauth/{provider}/callback`),
      ]) {
        const [, verb, path] = /^(\w+)(.*)/.exec(route);
        expect(Object.keys(paths[path][verb].responses)).toEqual(['303', 'default']);
        unseen.delete(route);
      }
    }

    const totp = URI.parse((await call(200, 'two-factor/setup', { password: PASSWORD })).uri);
    const code = () => (travel(MINUTE), totp.generate());
    await call(200, 'two-factor/enable', { code: code() });
    await call(200, 'logout');
    const { challenge } = await call(200, 'login', account);
    await call(200, 'two-factor/login', { challenge, code: code() });
    await call(200, 'two-factor/recovery-codes', { password: PASSWORD, code: code() });
    await call(409, 'two-factor/setup', { password: PASSWORD });
    await call(200, 'two-factor/disable', { password: PASSWORD, code: code() });

    const { sessions } = await call(200, 'get sessions');
    await call(404, 'delete sessions/999');
    await call(200, `delete sessions/${sessions[0].id}`);
    await call(200, 'login', account);
    await call(200, 'logout-all');
    await call(200, 'login', account);
    await call(200, 'change-email', { email: 'grace@example.org', password: PASSWORD });
    await call(200, 'confirm-email', { key: await site.lastKey('confirm-email') });
    await call(200, 'login', { email: 'grace@example.org', password: PASSWORD });
    await call(200, 'delete-account', { password: PASSWORD });

    expect([...unseen]).toEqual([]);
    const on = [...new Set(ROUTES.routes.map(({ path }) => path))].filter(
      (path) => all || !/^(api-keys|jwt|jwks|passkeys|email-login|oauth|identities|admin|\w+-invitation)/.test(path),
    );
    expect(authPaths({ paths }).sort()).toEqual(on.map((path) => `/auth/${path.replace(/:(\w+)/, '{$1}')}`).sort());
  },
);

test('the pages are left out, and the host routes are left alone', async () => {
  const { paths } = documentOf(await startApp());
  const others = Object.keys(paths).filter((path) => !path.startsWith('/auth/'));
  expect(others).toEqual(['/orders', '/greeting', '/open', '/coupon']);
  expect(paths['/auth/sessions/{id}'].delete.parameters).toEqual([
    { name: 'id', in: 'path', required: true, schema: { type: 'integer' } },
  ]);
});

test('two apps in one process each get the document of their own options', async () => {
  const plain = await startApp({ twoFactor: { enabled: false }, routes: { disable: ['sessions'] } });
  const full = await startApp({
    cookie: { name: 'shop' },
    session: { bearer: true },
    throttle: {},
    captcha: { verify: () => true },
  });
  const [first, second] = [documentOf(plain), documentOf(full)];
  const codes = ({ paths }, status) => schemaOf(paths['/auth/login'].post.responses[status]).properties.code.enum;

  expect(authPaths(first).filter((path) => /two-factor|sessions/.test(path))).toEqual([]);
  expect(first.paths['/auth/me'].get.security).toEqual([{ cookie: [] }]);
  expect(Object.keys(first.components.securitySchemes)).toEqual(['cookie']);
  expect(codes(first, 429)).toEqual(['user_blocked']);
  expect(codes(first, 403)).not.toContain('user_verify_failed');

  expect(second.paths['/auth/me'].get.security).toEqual([{ cookie: [] }, { bearer: [] }]);
  expect(second.paths['/auth/logout'].post.security).toEqual([{ cookie: [] }, { bearer: [] }, {}]);
  expect(second.paths['/auth/login'].post.security).toEqual([]);
  expect(second.components.securitySchemes).toMatchObject({
    cookie: { type: 'apiKey', in: 'cookie', name: 'shop' },
    bearer: { type: 'http', scheme: 'bearer' },
  });
  expect(codes(second, 429)).toEqual(['too_many_requests', 'user_blocked']);
  expect(codes(second, 403)).toContain('user_verify_failed');
  expect(JSON.stringify(second)).not.toContain('x-gatehouse');
  expect(documentOf(full)).toEqual(second);
});

test("the host's prefix, version and security schemes are kept", async () => {
  @Controller('basket')
  class BasketController {
    @Get()
    @ApiCookieAuth()
    list() {}
  }
  const setup = (app) => app.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI, defaultVersion: '2' });
  const site = await startApp({}, { controllers: [BasketController], setup });
  const { paths, components } = documentOf(site, new DocumentBuilder().addCookieAuth('sid').addBasicAuth());
  expect(paths['/api/v2/basket'].get.security).toEqual(paths['/api/v2/auth/me'].get.security);
  expect(components.securitySchemes).toEqual({
    cookie: { type: 'apiKey', in: 'cookie', name: 'sid' },
    basic: { type: 'http', scheme: 'basic' },
  });
});

test('the profile is described from its class', async () => {
  class Profile {
    @Length(1, 40) name;
    @IsOptional() @Min(18) @IsInt() age;
    @IsOptional() @IsString({ each: true }) tags;
    @IsIn(['free', 'paid']) plan: string;
  }
  const { paths } = documentOf(await startApp({ profile: Profile }));
  const register = schemaOf(paths['/auth/register'].post.requestBody);
  expect(register.required.sort()).toEqual(['email', 'password', 'profile']);
  expect(register.properties.password).toEqual({ type: 'string', format: 'password' });
  expect(register.properties.profile).toEqual({
    type: 'object',
    additionalProperties: false,
    required: ['name', 'plan'],
    properties: {
      name: { type: 'string', minLength: 1, maxLength: 40 },
      age: { type: 'integer', minimum: 18, nullable: true },
      tags: { type: 'array', items: { type: 'string' }, nullable: true },
      plan: { type: 'string', enum: ['free', 'paid'] },
    },
  });
  expect(schemaOf(paths['/auth/me'].patch.requestBody).properties.profile.required).toBeUndefined();
});

test.each([
  ['missing', () => undefined, []],
  ['broken', () => JSON.parse('{'), [expect.stringContaining('@nestjs/swagger failed to load')]],
])('with @nestjs/swagger %s, the routes work', async (_, load, logged) => {
  const { optionalPeer } = peers;
  const spy = vi.spyOn(peers, 'optionalPeer');
  spy.mockImplementation((name) => (name === '@nestjs/swagger' ? load() : optionalPeer(name)));
  onTestFinished(() => spy.mockRestore());
  const { client, logs } = await startLoggedIn();
  expect(spy).toHaveBeenCalledWith('@nestjs/swagger');
  expect((await client.get('me')).body.user.email).toBe(EMAIL);
  expect(logs.filter((line) => line.includes('swagger'))).toEqual(logged);
});
