import { ApolloDriver } from '@nestjs/apollo';
import { Controller, Get, Scope } from '@nestjs/common';
import { GraphQLModule, Query, ResolveField, ResolveReference, Resolver } from '@nestjs/graphql';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { io } from 'socket.io-client';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Permissions, RoleService, Roles } from '../../../src';
import { checkOptions } from '../../../src/wiring/options';
import { ROLES, startAdmin } from '../../support/admin';
import { startApp, testOptions } from '../../support/app';

@Resolver('Post')
class PostResolver {
  @Query('post')
  @Permissions('posts:read')
  post() {
    return { title: 'News' };
  }

  @ResolveField('draft')
  @Roles('editor')
  draft() {
    return 'Rumours';
  }
}

const typeDefs = 'type Post { title: String, draft: String } type Query { post: Post }';
const withGraphql = (more = {}) => ({
  imports: [GraphQLModule.forRoot({ driver: ApolloDriver, typeDefs, ...more })],
  providers: [PostResolver],
  platform: 'express',
});

it('resolvers are guarded, and their fields too', async () => {
  const site = await startAdmin({}, withGraphql({ fieldResolverEnhancers: ['guards'] }));
  async function ask(client) {
    const { data, errors } = (await client.post('/graphql', { query: '{ post { title draft } }' })).body;
    return [data.post?.title, data.post?.draft ?? errors[0].extensions.originalError.code];
  }
  expect(await ask(site.browser())).toEqual([undefined, 'not_logged_in']);
  expect(await ask(site.ada)).toEqual([undefined, 'forbidden']);
  expect(await ask(await site.member(['reader']))).toEqual(['News', 'forbidden']);
  expect(await ask(await site.member(['editor']))).toEqual(['News', 'Rumours']);
});

it('a gateway is guarded at each message', async () => {
  @WebSocketGateway()
  @Roles('editor')
  class DeskGateway {
    @SubscribeMessage('draft')
    draft() {
      return { event: 'answer', data: { code: 'Rumours' } };
    }
  }
  const site = await startAdmin({}, { providers: [DeskGateway] });
  const extraHeaders = { cookie: `gatehouse_session=${site.ada.cookies.get('gatehouse_session')}` };
  const socket = io(site.url, { transports: ['websocket'], extraHeaders, forceNew: true });
  onTestFinished(() => void socket.close());
  const ask = () =>
    new Promise((resolve) =>
      socket
        .offAny()
        .onAny((_, { code }) => resolve(code))
        .emit('draft'),
    );
  expect(await ask()).toBe('forbidden');
  await site.get(RoleService).grant(2, 'editor');
  expect(await ask()).toBe('Rumours');
  await site.get(RoleService).revoke(2, 'editor');
  expect(await ask()).toBe('forbidden');
  await site.ada.post('logout');
  expect(await ask()).toBe('not_logged_in');
});

describe('start-up stops', () => {
  it('at every name that was not declared, wherever it stands', async () => {
    @Controller({ path: 'a', scope: Scope.REQUEST })
    @Roles('Admin')
    class Reports {
      @Get() @Permissions('posts:read', 'post:write') list() {}
      @Get('b') @Roles() none() {}
    }
    @Roles('pay')
    class Made {}
    const providers = [
      { provide: 'made', useFactory: () => new Made() },
      { provide: 'nothing', useValue: null },
    ];
    const { message } = await startApp({ roles: ROLES }, { controllers: [Reports], providers }).catch((error) => error);
    expect(message.split('\n  - ').slice(1).sort()).toEqual([
      "Made: @Roles() names 'pay', which the option roles does not declare. Did you mean 'payer'?",
      "Reports.list: @Permissions() names 'post:write', which the option roles does not declare. Did you mean 'posts:write'?",
      'Reports.none: @Roles() names nothing',
      "Reports: @Roles() names 'Admin', which the option roles does not declare. Did you mean 'admin'?",
    ]);
    await expect(startApp({}, { controllers: [Reports] })).rejects.toThrow(
      "names 'Admin', which the option roles does not declare\n",
    );
  });

  it('at a field resolver that Nest would run no guard for', async () => {
    @Resolver('Post')
    @Roles('editor')
    class Titles {
      @ResolveField('title') title() {}
      @ResolveReference() reference() {}
    }
    const host = { ...withGraphql(), providers: [PostResolver, Titles] };
    const { message } = await startApp({ roles: ROLES }, host).catch((error) => error);
    expect(message.match(/\w+\.\w+(?=: .*fieldResolverEnhancers)/g)).toEqual([
      'PostResolver.draft',
      'Titles.title',
      'Titles.reference',
    ]);
  });

  it('at one that a wrapper or an override has dropped, or that stands on no handler', async () => {
    const Timed = () => (_, __, descriptor) => {
      const inner = descriptor.value;
      descriptor.value = (...args) => inner(...args);
    };
    class Base {
      @Get('a') @Roles('admin') overridden() {}
      @Get('b') @Roles('admin') repeated() {}
      @Get('c') @Roles('admin') hidden() {}
    }
    @Controller()
    class Reports extends Base {
      @Get('a') overridden() {}
      @Get('b') @Roles('editor') repeated() {}
      hidden() {}
      @Get('d') @Timed() @Roles('admin') wrapped() {}
      @Get('e') @Roles('admin') @Timed() wrappedFirst() {}
      @Roles('admin') helper() {}
    }
    const { message } = await startApp({ roles: ROLES }, { controllers: [Reports] }).catch((error) => error);
    expect(message.match(/\w+: @Roles\(\) \w+ \w+/g)).toEqual([
      'overridden: @Roles() was lost',
      'wrapped: @Roles() was lost',
      'helper: @Roles() does nothing',
    ]);
  });

  it.for([
    [{ roles: ['admin'] }, 'roles: must be an object'],
    [{ roles: { admin: 'all' } }, 'roles.admin: must be a list'],
    [{ roles: { 'site admin': [] } }, '"site admin" must be up to 64 ASCII letters'],
    [{ roles: { admin: [], Admin: [] } }, 'has two roles named Admin'],
    [{ admin: true }, 'admin.role: must be one of the option roles, as in roles: { admin: [] }'],
    [{ admin: { role: 'owner' }, roles: ROLES }, 'admin.role: must be one of'],
    [{ invitations: { page: '/join' } }, 'invitations.page: must contain {key}'],
    [{ invitations: true, routes: { pages: false } }, 'invitations.page: is needed'],
    [{ invitations: true, routes: { disable: ['accept-invitation'] } }, 'invitations.page: is needed'],
  ])('at the options %j', ([options, problem]) => {
    expect(() => checkOptions(testOptions(options))).toThrow(problem);
  });
});
