import 'reflect-metadata';
import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import {
  ClassSerializerInterceptor,
  Controller,
  Get,
  RequestTimeoutException,
  Scope,
  StandardSchemaSerializerInterceptor,
  StandardSchemaValidationPipe,
  UseGuards,
  ValidationPipe,
} from '@nestjs/common';
import { APP_INTERCEPTOR, APP_PIPE, Reflector } from '@nestjs/core';
import { Expose } from 'class-transformer';
import { IsOptional } from 'class-validator';
import { map, throwError, timeout } from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import { CurrentSession, CurrentUser, MessageService, Session, SessionGuard, User } from '../../../src';
import { LoginFlow } from '../../../src/core/login/login.flow';
import { EMAIL, PASSWORD, PLATFORMS, holdAfter, startApp, startLoggedIn } from '../../support/app';
import { visitor } from '../pages/support';

const BOB = 'bob@example.org';
const envelope = { intercept: (_, next) => next.handle().pipe(map((data) => ({ data }))) };

@Controller()
class ShopController {
  private visits = 0;

  @Get('visits')
  count() {
    return { visits: ++this.visits };
  }

  @Get('who')
  @UseGuards(SessionGuard)
  who(@CurrentUser() user: User, @CurrentSession() session: Session) {
    return { email: user.email, userId: session.userId };
  }
}

class CacheByUrl extends CacheInterceptor {
  trackBy(context) {
    return context.switchToHttp().getRequest().url;
  }
}

describe.each(PLATFORMS)('on %s', (platform) => {
  it.each([
    ['CacheInterceptor', { useClass: CacheInterceptor }],
    ['a subclass that tracks every request', { useClass: CacheByUrl }],
    ['a cache that is made for each request', { useClass: CacheInterceptor, scope: Scope.REQUEST }],
  ])("%s keeps the host's replies and none of ours, which keep their envelope", async (_, cache) => {
    const providers = [cache, { useValue: envelope }].map((provider) => ({ provide: APP_INTERCEPTOR, ...provider }));
    const site = await startApp(
      {},
      { platform, imports: [CacheModule.register()], providers, controllers: [ShopController] },
    );
    for (const email of [EMAIL, BOB]) {
      await site.createUser({ email });
      const client = site.browser();
      expect((await client.post('login', { email, password: PASSWORD })).body.data.user.email).toBe(email);
      const { id } = (await client.get('me')).body.data.user;
      expect(id).toBe((await site.accounts.findByEmail(email)).id);
      expect((await client.get('sessions')).body.data.sessions).toMatchObject([{ id }]);
      expect((await client.get('/account')).text).toContain(email);
      expect((await client.get('/account/assets/forms.js')).text).toContain('use strict');
      expect((await client.get('/visits')).body).toEqual({ data: { visits: 1 } });
    }
  });

  it('a time-out of the host answers a page once, and the late handler does no harm', async () => {
    let limit = 60_000;
    const late = () => throwError(() => new RequestTimeoutException());
    const useValue = { intercept: (_, next) => next.handle().pipe(timeout({ first: limit, with: late })) };
    const site = await startApp({}, { platform, providers: [{ provide: APP_INTERCEPTOR, useValue }] });
    await site.createUser();
    const pages = visitor(site.browser());
    const held = holdAfter(site.get(LoginFlow), 'logIn');
    limit = 20;
    expect((await pages.logIn()).status).toBe(408);
    await held.reached;
    held.release();
    limit = 60_000;
    expect((await pages.logIn()).status).toBe(303);
    expect(site.logs).toEqual([]);
  });
});

class Profile {
  @IsOptional() _note?: string;
}

class OnlyId {
  @Expose() id: number;
}

const keepsNothing = { '~standard': { version: 1, vendor: 'test', validate: () => ({ value: {} }) } };

it.each([
  [ClassSerializerInterceptor, { strategy: 'excludeAll' }],
  [ClassSerializerInterceptor, { excludeExtraneousValues: true, type: OnlyId }],
  [ClassSerializerInterceptor, { excludePrefixes: ['_', 'e'] }],
  [StandardSchemaSerializerInterceptor, { schema: keepsNothing }],
])('a global serializer drops nothing of our replies (%#)', async (Serializer, options) => {
  const useValue = new Serializer(new Reflector(), options);
  const host = { providers: [{ provide: APP_INTERCEPTOR, useValue }], controllers: [ShopController] };
  const { client } = await startLoggedIn({ profile: Profile }, host);
  const { body } = await client.send('PATCH', 'me', { profile: { _note: 'hi' } });
  expect(body).toMatchObject({ code: 'profile_updated', user: { email: EMAIL, profile: { _note: 'hi' } } });
  expect((await client.get('/who')).body).not.toHaveProperty('email');
});

it.each([
  new ValidationPipe({ validateCustomDecorators: true, whitelist: true }),
  new ValidationPipe({ validateCustomDecorators: true, whitelist: true, forbidNonWhitelisted: true, transform: true }),
  new ValidationPipe({
    validateCustomDecorators: true,
    forbidUnknownValues: true,
    transformOptions: { strategy: 'excludeAll' },
    transform: true,
  }),
  new StandardSchemaValidationPipe({ validateCustomDecorators: true }),
])('a global pipe leaves our bodies, @CurrentUser() and @CurrentSession() whole (%#)', async (useValue) => {
  const host = { providers: [{ provide: APP_PIPE, useValue }], controllers: [ShopController] };
  const { client, user } = await startLoggedIn({}, host);
  expect((await client.get('me')).body.user.email).toBe(EMAIL);
  expect((await client.get('/who')).body).toEqual({ email: EMAIL, userId: user.id });
  const [{ id }] = (await client.get('sessions')).body.sessions;
  expect((await client.send('DELETE', `sessions/${id}`)).outcome).toBe('200 session_ended');
});

describe.each(PLATFORMS)('on %s, a request is answered and the process lives', (platform) => {
  it('when nothing can be put into words', async () => {
    const site = await startApp({}, { platform });
    const broken = vi.spyOn(site.get(MessageService), 'translator').mockImplementation(() => {
      throw Object.create(null);
    });
    for (const path of ['/account/register', 'me']) {
      expect((await site.browser().get(path)).status).toBe(503);
    }
    broken.mockRestore();
    expect((await site.browser().get('/account/register')).status).toBe(200);
  });
});
