import { RequestMethod } from '@nestjs/common';
import { MetadataScanner, ModulesContainer } from '@nestjs/core';
import { IsEmail, IsOptional, IsString, MaxLength } from 'class-validator';
import { TOTP } from 'otpauth';
import { ApiKeyService, AuthModule, TwoFactorService } from '../../../src';
import { routeNameOf } from '../../../src/web/api/route-name';
import { NEW_PASSWORD, PASSWORD } from '../../support/app';

/** Every route of the module, read from the running app so that a new one cannot be missed. */
export function routesOf(site) {
  const module = [...site.get(ModulesContainer).values()].find(({ metatype }) => metatype === AuthModule);
  return [...module.controllers.values()].flatMap(({ metatype: controller }) =>
    new MetadataScanner().getAllMethodNames(controller.prototype).flatMap((key) => {
      const handler = controller.prototype[key];
      const [base, path] = [controller, handler].map((target) => Reflect.getMetadata('path', target));
      if (path === undefined) return [];
      const method = RequestMethod[Reflect.getMetadata('method', handler)];
      const isPage = base === 'account';
      return { method, path: `/${base}/${path}`.replace(/\/+$/, ''), name: routeNameOf(handler), isPage };
    }),
  );
}

/** The `profile` option that an actor's bodies need. */
export class Profile {
  @IsOptional() @IsString() @MaxLength(300) name?: string;
  @IsOptional() @IsEmail() contact?: string;
  /** Anything goes here, so only the module's own limits stand in the way. */
  @IsOptional() notes?: unknown;
}

let users = 0;
export const freshEmail = () => `user${++users}@example.org`;

/** A logged-in user, with the means to get whatever a route needs. */
export async function actorOn(site) {
  const email = freshEmail();
  const { id } = await site.createUser({ email });
  const credentials = { email, password: PASSWORD };
  const { token, session, deviceToken } = await site.accounts.login(credentials);
  const twoFactor = site.get(TwoFactorService);
  const keyAfter = (asking, kind) => asking.then(() => site.lastKey(kind));
  async function resetKey() {
    await site.accounts.requestReset(email);
    // An admin may be sending others such a mail meanwhile.
    return (await site.mails('reset')).findLast(({ to }) => to === email).key;
  }
  async function setUp() {
    const { secret } = await twoFactor.setup(id, PASSWORD);
    return new TOTP({ secret }).generate();
  }
  const enrol = async () => (await twoFactor.enable(id, { code: await setUp(), keepSessionId: session.id }))[0];
  const bothFactors = async () => ({ password: PASSWORD, code: await enrol() });
  const profile = { name: 'Ada', contact: 'ada@example.org', notes: { likes: ['engines'] } };

  const bodies = {
    register: () => ({ email: freshEmail(), password: PASSWORD, repeatPassword: PASSWORD, profile }),
    activate: async () => ({
      key: await keyAfter(site.accounts.register({ email: freshEmail(), password: PASSWORD }), 'activation'),
    }),
    'resend-activation': () => ({ email }),
    login: () => ({ ...credentials, remember: true, bearer: false, deviceToken }),
    logout: () => ({}),
    'logout-all': () => ({}),
    me: () => ({ profile, language: 'en-GB' }),
    'request-reset': () => ({ email }),
    'reset-password': async () => ({
      key: await resetKey(),
      password: NEW_PASSWORD,
      repeatPassword: NEW_PASSWORD,
    }),
    'change-password': () => ({ currentPassword: PASSWORD, newPassword: NEW_PASSWORD }),
    'change-email': () => ({ email: freshEmail(), password: PASSWORD }),
    'confirm-email': async () => ({
      key: await keyAfter(site.accounts.changeEmail(id, { email: freshEmail(), password: PASSWORD }), 'confirm-email'),
    }),
    'delete-account': () => ({ password: PASSWORD }),
    sessions: () => ({ id: String(session.id) }),
    'two-factor/setup': () => ({ password: PASSWORD }),
    'two-factor/enable': async () => ({ code: await setUp() }),
    async 'two-factor/login'() {
      const code = await enrol();
      return { code, challenge: (await site.accounts.login(credentials)).challenge, deviceToken };
    },
    'two-factor/disable': bothFactors,
    'two-factor/recovery-codes': bothFactors,
    jwt: () => ({}),
    async 'api-keys'(path) {
      if (path.endsWith('api-keys')) return { name: 'Script', permissions: [], expiresIn: '30 days' };
      const { apiKey } = await site.get(ApiKeyService).create(id, { name: 'Script' });
      return { [path.endsWith(':id') ? 'id' : 'apiKey']: String(apiKey.id) };
    },
  };

  return {
    id,
    email,
    cookie: `gatehouse_session=${token}`,
    /** Fields that make the route succeed. They stand in its path, its query or its body. */
    async fieldsFor({ method, name, isPage, path }) {
      if (path.endsWith(':name')) return { name: 'pages.css', v: '1' };
      if (method === 'GET') return isPage ? { key: 'abc', next: '/orders' } : {};
      const fields = await bodies[name](path);
      if (!isPage) return method === 'DELETE' ? fields : { ...fields, ...(name === 'login' && { captcha: 'x' }) };
      const { profile: given, ...flat } = fields;
      const extra = name === 'two-factor/enable' ? { secret: 'A'.repeat(32) } : {};
      const profileFields = given && { 'profile.name': given.name, 'profile.contact': given.contact };
      return { ...flat, ...profileFields, ...extra, ...(name.endsWith('login') && { next: '/orders' }) };
    },
  };
}
