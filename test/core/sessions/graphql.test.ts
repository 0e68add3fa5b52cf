import 'reflect-metadata';
import { ApolloDriver } from '@nestjs/apollo';
import { UseGuards } from '@nestjs/common';
import { GraphQLModule, Mutation, Query, ResolveField, Resolver, Subscription } from '@nestjs/graphql';
import { createClient } from 'graphql-ws';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { CurrentUser, OptionalSession, Public, SessionGuard } from '../../../src';
import { loginAs } from '../../../src/tools/testing';
import { DAY, EMAIL, SITE, startLoggedIn, travel } from '../../support/app';

const typeDefs = `
  type Order { owner: String }
  type Query { me: String, greeting: String, open: String }
  type Mutation { order: Order }
  type Subscription { news: String }
`;

@Resolver('Order')
@UseGuards(SessionGuard)
class ShopResolver {
  @Query('me')
  me(@CurrentUser() user) {
    return user.email;
  }

  @Query('greeting')
  @OptionalSession()
  greeting(@CurrentUser() user) {
    return user?.email ?? 'stranger';
  }

  @Query('open')
  @Public()
  open(@CurrentUser() user) {
    return user?.email ?? 'anybody';
  }

  @Mutation('order')
  order() {
    return {};
  }

  @ResolveField('owner')
  owner(@CurrentUser() user) {
    return user.email;
  }

  @Subscription('news')
  async *news(@CurrentUser() user) {
    yield { news: `for ${user.email}` };
  }
}

async function start(options = {}, context?) {
  const subscriptions = { 'graphql-ws': true };
  const imports = [GraphQLModule.forRoot({ driver: ApolloDriver, typeDefs, subscriptions, context })];
  const site = await startLoggedIn(options, { imports, providers: [ShopResolver], platform: 'express' });
  const cookie = `gatehouse_session=${site.client.cookies.get('gatehouse_session')}`;

  function connect(headers, connectionParams?) {
    class WithHeaders extends WebSocket {
      constructor(url, protocol) {
        super(url, protocol, { headers });
      }
    }
    const url = `${site.url.replace('http', 'ws')}/graphql`;
    const options = { url, webSocketImpl: WithHeaders, connectionParams, retryAttempts: 0, lazyCloseTimeout: 60_000 };
    const client = createClient(options);
    onTestFinished(() => client.terminate());
    return (query) =>
      client
        .iterate({ query })
        .next()
        .then(
          ({ value }) => outcomeOf(value),
          (errors) => outcomeOf({ errors }),
        );
  }
  const post = async (client, query, headers?) => outcomeOf((await client.post('/graphql', { query }, headers)).body);
  return { ...site, cookie, connect, post };
}

const outcomeOf = ({ data, errors }) => (errors ? errors[0].extensions.originalError.code : data);

const CONTEXTS = [
  ['the default context', undefined],
  ['a context with req and res', ({ req, res }) => ({ req, res })],
  ['a context that unwraps the socket', ({ req, extra }) => ({ req: req ?? extra.request })],
  ['a context that passes everything on', (context) => context],
];

describe.each(CONTEXTS)('with %s', (_, context) => {
  test('resolvers know the user over HTTP', async () => {
    const { client, browser, post, logs } = await start({}, context);
    expect(await post(client, '{ me greeting }')).toEqual({ me: EMAIL, greeting: EMAIL });
    expect(await post(client, 'mutation { order { owner } }', { origin: SITE.url })).toEqual({
      order: { owner: EMAIL },
    });
    expect(await post(client, 'mutation { order { owner } }', { origin: 'https://other.example' })).toBe(
      'cross_site_request',
    );
    expect(await post(browser(), '{ greeting open }')).toEqual({ greeting: 'stranger', open: 'anybody' });
    expect(await post(browser(), '{ me }')).toBe('not_logged_in');
    expect(logs).toEqual([expect.stringContaining('site.trustedOrigins')]);
  });

  test('a socket knows the user until the logout, and only from our origin', async () => {
    const { client, connect, cookie } = await start({}, context);
    const ask = connect({ cookie, origin: SITE.url });
    expect(await ask('subscription { news }')).toEqual({ news: `for ${EMAIL}` });
    expect(await ask('mutation { order { owner } }')).toEqual({ order: { owner: EMAIL } });
    expect(await connect({})('subscription { news }')).toBe('not_logged_in');
    const foreign = connect({ cookie, origin: 'https://other.example' }, { origin: SITE.url });
    expect(await foreign('subscription { news }')).toBe('cross_site_request');

    await client.post('logout');
    expect(await ask('{ open }')).toEqual({ open: 'anybody' });
    expect(await ask('subscription { news }')).toBe('not_logged_in');
  });
});

test('a socket takes a bearer token in connectionParams, if bearer tokens are on', async () => {
  for (const bearer of [true, false]) {
    const site = await start({ session: { bearer } });
    const { token } = await loginAs(site.app, site.user);
    const ask = site.connect({ origin: 'https://other.example' }, { Authorization: `Bearer ${token}` });
    expect(await ask('{ me }')).toEqual(bearer ? { me: EMAIL } : 'not_logged_in');
  }
});

test('a request made up from connectionParams is not trusted', async () => {
  const context = ({ extra, connectionParams }) => ({
    req: { headers: { ...extra.request.headers, ...connectionParams } },
  });
  const { connect, cookie } = await start({}, context);
  expect(await connect({ cookie, origin: 'https://other.example' }, { origin: SITE.url })('{ me }')).toBe(
    'not_logged_in',
  );
});

test('a renewal over HTTP moves the cookie too', async () => {
  const site = await start();
  const client = await site.login({ remember: true });
  travel(20 * DAY);
  const reply = await client.post('/graphql', { query: '{ me }' });
  expect(Number(/Max-Age=(\d+)/.exec(reply.setCookie())[1])).toBeGreaterThan((27 * DAY) / 1000);
});
