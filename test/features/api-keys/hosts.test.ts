import 'reflect-metadata';
import { ApolloDriver } from '@nestjs/apollo';
import { Controller, Get, UseGuards, ValidationPipe } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { GraphQLModule, Mutation, Query, ResolveField, Resolver } from '@nestjs/graphql';
import { ApiBasicAuth, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { io } from 'socket.io-client';
import { expect, it, onTestFinished } from 'vitest';
import {
  AllowApiKey,
  ApiKey,
  ApiKeyController,
  ApiKeyService,
  CurrentApiKey,
  CurrentClient,
  CurrentUser,
  OptionalSession,
  Permissions,
  Public,
  SessionGuard,
} from '../../../src';
import { ROLES, startAdmin } from '../../support/admin';
import { KEYED, startWithKeys } from '../../support/api-keys';
import { EMAIL, startApp } from '../../support/app';
import { on, optionsFile } from '../../tools/cli/gatehouse';

it('opens only the marked resolvers of one GraphQL request', async () => {
  const email = (user) => user?.email ?? 'nobody';
  @Resolver('Order')
  @AllowApiKey()
  class Marked {
    @Query('order') order() {
      return {};
    }
    @ResolveField('owner') owner(@CurrentUser() user, @CurrentApiKey() key) {
      return `${email(user)} by ${key.name}`;
    }
  }
  @Resolver()
  @UseGuards(SessionGuard)
  class Unmarked {
    @Query('me') me(@CurrentUser() user) {
      return email(user);
    }
    @Query('greeting') @OptionalSession() greeting(@CurrentUser() user) {
      return email(user);
    }
    @Query('late') @Public() late() {
      return new Promise((resolve) => setTimeout(resolve, 100, {}));
    }
  }
  @Resolver('Late')
  class Late {
    @ResolveField('who') who(@CurrentUser() user) {
      return email(user);
    }
  }
  const typeDefs =
    'type Order { owner: String } type Late { who: String } type Query { order: Order, me: String, greeting: String, late: Late }';
  const imports = [GraphQLModule.forRoot({ driver: ApolloDriver, typeDefs })];
  const site = await startWithKeys({}, { imports, providers: [Marked, Unmarked, Late], platform: 'express' });
  const { body } = await (
    await site.withKey()
  ).post('/graphql', { query: '{ order { owner } me greeting late { who } }' });
  expect(body.data).toEqual({
    order: { owner: `${EMAIL} by Script` },
    me: null,
    greeting: 'nobody',
    late: { who: 'nobody' },
  });
});

it('borrows nothing from a cookie that another resolver of the request has read', async () => {
  @Resolver()
  @UseGuards(SessionGuard)
  class Minting {
    constructor(private readonly keys: ApiKeyService) {}
    @Mutation('ping') ping() {
      return 'pong';
    }
    @Mutation('mint') @AllowApiKey() async mint(@CurrentUser('id') id, @CurrentClient() client) {
      return this.keys.create(id, { name: 'Wider' }, client).catch(({ code }) => code);
    }
  }
  const typeDefs = 'type Query { unused: String } type Mutation { ping: String, mint: String }';
  const imports = [GraphQLModule.forRoot({ driver: ApolloDriver, typeDefs })];
  const site = await startWithKeys({}, { imports, providers: [Minting], platform: 'express' });
  const { key } = await site.withKey({ permissions: [] }, (await site.createUser({ email: 'grace@example.org' })).id);
  const { body } = await site.client.post('/graphql', { query: 'mutation { ping mint }' }, { 'x-api-key': key });
  expect(body.data).toEqual({ ping: 'pong', mint: 'fresh_login_required' });
});

it('follows the nearer of the mark and a decorator that opens', async () => {
  const controller = (path, outer, inner, method) => {
    class Base {}
    class Routes extends Base {
      @Get() read() {}
    }
    const descriptor = Object.getOwnPropertyDescriptor(Routes.prototype, 'read');
    for (const decorate of method) decorate(Routes.prototype, 'read', descriptor);
    for (const decorate of [Controller(path), ...inner]) decorate(Routes);
    for (const decorate of outer) decorate(Base);
    return Routes;
  };
  const [mark, open, optional] = [AllowApiKey(), Public(), OptionalSession()];
  // The decorators of the base class, the class and the method; then the statuses with nothing and with a key.
  const cases = [
    [[], [optional], [mark], 401, 200],
    [[], [], [mark, open], 401, 200],
    [[], [open, mark], [], 401, 200],
    [[open], [mark], [], 401, 200],
    [[optional], [mark], [], 401, 200],
    [[], [mark, optional], [], 200, 200],
    [[mark], [open], [], 200, 200],
    [[], [mark], [open, Permissions('posts:read')], 401, 401],
  ];
  const controllers = cases.map(([outer, inner, method], index) => controller(`case${index}`, outer, inner, method));
  const site = await startWithKeys({}, { controllers });
  const script = await site.withKey();
  for (const [index, [, , , ...expected]] of cases.entries()) {
    const replies = [await site.browser().get(`/case${index}`), await script.get(`/case${index}`)];
    expect(
      replies.map(({ status }) => status),
      `case ${index}`,
    ).toEqual(expected);
  }
});

it('is looked up for each message on a socket', async () => {
  @WebSocketGateway()
  @UseGuards(SessionGuard)
  class Gateway {
    @SubscribeMessage('marked') @AllowApiKey() marked(@CurrentApiKey() key) {
      return { event: 'answer', data: key.name };
    }
    @SubscribeMessage('unmarked') unmarked() {
      return { event: 'answer', data: 'let in' };
    }
  }
  const site = await startWithKeys({}, { providers: [Gateway] });
  const auth = { authorization: `Bearer ${(await site.withKey()).key}` };
  const socket = io(site.url, { transports: ['websocket'], auth, reconnection: false, forceNew: true });
  onTestFinished(() => void socket.close());
  const ask = (event) =>
    new Promise((resolve) =>
      socket
        .offAny()
        .onAny((_, data) => resolve(data.code ?? data))
        .emit(event),
    );
  expect([await ask('marked'), await ask('unmarked')]).toEqual(['Script', 'not_logged_in']);
  await site.keys.revokeAll(1);
  expect(await ask('marked')).toBe('not_logged_in');
});

it("works under a global guard and a strict pipe, and opens no route of ours that the host's class inherits", async () => {
  @Controller('mine')
  @AllowApiKey()
  class Mine extends ApiKeyController {
    @Get('own') own(@CurrentApiKey() key: ApiKey) {
      return key;
    }
  }
  const pipe = new ValidationPipe({ validateCustomDecorators: true, whitelist: true, forbidNonWhitelisted: true });
  const providers = [{ provide: APP_GUARD, useClass: SessionGuard }];
  const site = await startWithKeys({}, { controllers: [Mine], providers, setup: (app) => app.useGlobalPipes(pipe) });
  const script = await site.withKey();
  expect((await script.get('/mine/own')).body.name).toBe('Script');
  expect([(await script.get('/mine/api-keys')).status, (await site.client.get('/mine/api-keys')).status]).toEqual([
    401, 200,
  ]);
});

it('is refused while the option is off', async () => {
  @Controller('feed')
  class Feed {
    @Get() @AllowApiKey() read() {}
  }
  const site = await startWithKeys();
  const { key } = await site.withKey();
  const off = await startApp({}, { database: site.database, controllers: [Feed] });
  expect((await off.browser().get('/feed', { 'x-api-key': key })).outcome).toBe('401 not_logged_in');
});

it('is neither made nor revoked by an admin who is impersonating its owner, who gets no JWT either', async () => {
  const site = await startAdmin({ admin: { impersonation: true }, apiKeys: true, jwt: { audience: 'orders' } });
  await site.ada.post('api-keys', { name: 'Script' });
  await site.act(2, 'impersonate');
  const { client } = site;
  const replies = [
    await client.post('api-keys', { name: 'Mine' }),
    await client.send('DELETE', 'api-keys/1'),
    await client.post('jwt'),
  ];
  expect(replies.map(({ status }) => status)).toEqual([403, 403, 403]);
  expect((await client.get('api-keys')).body.apiKeys).toHaveLength(1);
});

it('is revoked by an admin, who is offered that only while there are keys', async () => {
  const [site, off] = [await startAdmin({ apiKeys: true }), await startAdmin()];
  const offers = async ({ client }) => (await client.get('/account/admin/user?id=2')).text.includes('Revoke API keys');
  expect([await offers(site), await offers(off)]).toEqual([true, false]);
  await site.ada.post('api-keys', { name: 'Script' });
  expect([await site.act(2, 'revoke-api-keys'), await off.act(2, 'revoke-api-keys')]).toEqual([
    '200 api_key_revoked',
    '403 function_disabled',
  ]);
  expect(site.events.at(-1)).toMatchObject({ name: 'api-key.revoked', actorId: 1 });
  expect((await site.ada.get('api-keys')).body.apiKeys).toEqual([]);
});

it('is shown by Swagger on the routes that take it, beside what they took before', async () => {
  @Controller('basic')
  class Basic {
    @Get() @AllowApiKey() @ApiBasicAuth() read() {}
  }
  const { app } = await startApp(
    { roles: ROLES, apiKeys: true, routes: { api: false } },
    { controllers: [Basic, ...KEYED] },
  );
  const describe = (builder) => SwaggerModule.createDocument(app, builder.build());
  const document = describe(new DocumentBuilder());
  const securityOf = (path, { paths } = document) => paths[path].get.security?.flatMap(Object.keys);
  expect(document.components.securitySchemes).toMatchObject({
    apiKey: { type: 'apiKey', in: 'header', name: 'X-Api-Key' },
    cookie: {},
  });
  for (const path of ['/feed', '/feed/read', '/lobby/marked'])
    expect(securityOf(path), path).toEqual(['cookie', 'apiKey']);
  for (const path of ['/feed/open', '/feed/fresh', '/lobby/unmarked']) expect(securityOf(path), path).toBeUndefined();
  expect(document.paths['/feed/optional'].get.security).toEqual([{}, { cookie: [] }, { apiKey: [] }]);
  expect(securityOf('/basic')).toEqual(['basic', 'apiKey']);
  expect(securityOf('/feed', describe(new DocumentBuilder().addSecurityRequirements('own')))).toEqual([
    'own',
    'apiKey',
  ]);
  expect(JSON.stringify(document)).not.toContain('x-gatehouse');
});

it("is revoked with all its owner's by the command", async () => {
  const site = await startWithKeys();
  const script = await site.withKey();
  expect(await on(site, ['user', 'revoke-api-keys', EMAIL])).toMatchObject({
    code: 2,
    err: expect.stringContaining('--options'),
  });
  expect((await script.get('/feed')).status).toBe(200);
  expect((await on(site, ['user', 'revoke-api-keys', EMAIL, '--options', optionsFile({ apiKeys: true })])).code).toBe(
    0,
  );
  expect((await script.get('/feed')).status).toBe(401);
});

it.each([{ prefix: 'two words' }, { prefix: '_' }, { limit: 0 }, { maxLifetime: 'soon' }])(
  'refuses the options %j',
  (apiKeys) => expect(startApp({ apiKeys })).rejects.toThrow(`apiKeys.${Object.keys(apiKeys)[0]}: must be`),
);
