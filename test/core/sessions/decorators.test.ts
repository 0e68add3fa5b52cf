import { Controller, Get, Logger, ParseIntPipe, UseGuards, ValidationPipe } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { expect, it, vi } from 'vitest';
import { CurrentUser, FreshSession, OptionalSession, Public, SessionGuard, SessionService } from '../../../src';
import { loginAs } from '../../../src/tools/testing';
import { EMAIL, MINUTE, startLoggedIn, travel } from '../../support/app';

@Controller('open-class')
@Public()
class OpenController {
  @Get('method') @FreshSession() method() {}
  @Get('before') @Public() @FreshSession() before() {}
  @Get('after') @FreshSession() @OptionalSession() after() {}
}

@Controller('fresh-class')
@FreshSession()
class FreshController {
  @Get('plain') plain() {}
  @Get('open') @Public() open() {}
}

@Controller('fields')
@UseGuards(SessionGuard)
@OptionalSession()
class FieldsController {
  @Get() read(
    @CurrentUser('id') id: number,
    @CurrentUser('email', { transform: (email) => email?.toUpperCase() }) email: string,
    @CurrentUser('profile') profile: object,
  ) {
    return { id, email, profile };
  }

  @Get('piped') piped(@CurrentUser({ transform: (user) => user.id }, ParseIntPipe) id: number) {
    return { id };
  }
}

it.each([
  ['alone', []],
  ['under a global guard', [{ provide: APP_GUARD, useClass: SessionGuard }]],
])('@FreshSession() guards a route %s, whatever else stands on it or above it', async (_, providers) => {
  const site = await startLoggedIn({}, { controllers: [OpenController, FreshController], providers });
  const paths = [
    '/open-class/method',
    '/open-class/before',
    '/open-class/after',
    '/fresh-class/plain',
    '/fresh-class/open',
  ];
  const statuses = (client) => Promise.all(paths.map(async (path) => (await client.get(path)).status));
  expect(await statuses(site.browser())).toEqual([401, 401, 401, 401, 200]);
  expect(await statuses(site.client)).toEqual([200, 200, 200, 200, 200]);
  travel(10 * MINUTE);
  expect(await statuses(site.client)).toEqual([403, 403, 403, 403, 200]);
});

it('loginAs gives a fresh session, unless it has no methods', async () => {
  const site = await startLoggedIn();
  const isFresh = async (options) =>
    site.get(SessionService).isFresh((await loginAs(site.app, site.user, options)).session);
  expect([await isFresh({}), await isFresh({ methods: [] })]).toEqual([true, false]);
});

it('@CurrentUser gives one field, through pipes', async () => {
  const setup = (app) =>
    app.useGlobalPipes(new ValidationPipe({ transform: true, whitelist: true, validateCustomDecorators: true }));
  const site = await startLoggedIn({}, { controllers: [FieldsController], setup });
  expect((await site.client.get('/fields')).body).toEqual({ id: 1, email: EMAIL.toUpperCase(), profile: {} });
  expect((await site.client.get('/fields/piped')).body).toEqual({ id: 1 });
  expect((await site.browser().get('/fields')).body).toEqual({});
});

it('@CurrentUser warns of a name that is no field', () => {
  const warn = vi.spyOn(Logger.prototype, 'warn').mockImplementation(() => undefined);
  CurrentUser('emailVerified');
  CurrentUser('userId');
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/'userId'.*fields are id, externalId, email/)]]);
});
