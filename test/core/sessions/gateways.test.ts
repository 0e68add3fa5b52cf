import 'reflect-metadata';
import { UseGuards } from '@nestjs/common';
import { ExternalContextCreator } from '@nestjs/core';
import { WsAdapter } from '@nestjs/platform-ws';
import { ConnectedSocket, SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { once } from 'node:events';
import { io } from 'socket.io-client';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import {
  BlockGuard,
  BlockService,
  CurrentSession,
  CurrentUser,
  OptionalSession,
  Public,
  SessionGuard,
} from '../../../src';
import { createUser, loginAs } from '../../../src/tools/testing';
import { EMAIL, MINUTE, SITE, holdAfter, startLoggedIn, travel } from '../../support/app';

const answer = (data) => ({ event: 'answer', data });
const secondGuard = { canActivate: async () => true };

@WebSocketGateway()
@UseGuards(SessionGuard)
class ChatGateway {
  @SubscribeMessage('whoami')
  @UseGuards(secondGuard)
  whoami(@CurrentUser() user, @CurrentSession() session) {
    return answer({ email: user.email, own: session.userId === user.id });
  }

  @SubscribeMessage('greet')
  @OptionalSession()
  greet(@CurrentUser() user, @ConnectedSocket() socket) {
    return answer({ email: user?.email ?? null, onRequest: socket.request?.user?.email });
  }

  @SubscribeMessage('open')
  @Public()
  @UseGuards(BlockGuard)
  open(@CurrentUser() user) {
    return answer({ email: user?.email ?? null });
  }
}

/** Each answers a function that sends a message and waits for the next answer or refusal. */
const socketIo = (transport) => async (url, extraHeaders, auth?) => {
  const socket = io(url, { transports: [transport], extraHeaders, auth, reconnection: false, forceNew: true });
  onTestFinished(() => void socket.close());
  await new Promise((resolve, reject) => socket.on('connect', resolve).on('connect_error', reject));
  return (event) =>
    new Promise((resolve) => {
      socket.offAny().onAny((_, data) => resolve(data));
      socket.emit(event);
    });
};

async function plainWs(url, headers) {
  const socket = new WebSocket(url.replace('http', 'ws'), { headers });
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  return async (event) => {
    socket.send(JSON.stringify({ event }));
    return JSON.parse((await once(socket, 'message'))[0]).data;
  };
}

async function start(connect, options = {}, platform = 'express') {
  const setup = (app) => connect === plainWs && app.useWebSocketAdapter(new WsAdapter(app));
  const site = await startLoggedIn(options, { providers: [ChatGateway], setup, platform });
  const cookie = `gatehouse_session=${site.client.cookies.get('gatehouse_session')}`;
  return { ...site, cookie, connect: (headers, auth?) => connect(site.url, headers, auth) };
}

const ME = { email: EMAIL, own: true };
const LOGGED_OUT = { status: 'error', statusCode: 401, code: 'not_logged_in', message: expect.stringMatching(/log/) };

describe.each([
  ['socket.io over WebSocket', socketIo('websocket'), 'express'],
  ['socket.io over polling', socketIo('polling'), 'fastify'],
  ['ws on Express', plainWs, 'express'],
  ['ws on Fastify', plainWs, 'fastify'],
])('%s', (_, connect, platform) => {
  test('knows the user until the logout, and tells the client why it refuses', async () => {
    const site = await start(connect, {}, platform);
    const ask = await site.connect({ cookie: site.cookie, origin: SITE.url });
    const stranger = await site.connect({});
    expect(await ask('whoami')).toEqual(ME);
    expect(await stranger('whoami')).toEqual(LOGGED_OUT);
    expect(await ask('greet')).toMatchObject({ email: EMAIL });

    await site.client.post('logout');
    expect(await ask('open')).toEqual({ email: null });
    expect(await ask('whoami')).toEqual(LOGGED_OUT);
    expect(await ask('greet')).toEqual({ email: null });
    expect(site.logs).toEqual([]);
  });

  test('takes the cookie only from our own and trusted origins', async () => {
    const site = await start(connect, { site: { trustedOrigins: ['https://app.example'] } }, platform);
    const from = async (origin) => (await site.connect({ cookie: site.cookie, origin }))('whoami');
    expect(await from('https://app.example')).toEqual(ME);
    for (const origin of ['https://other.example', 'https://blog.shop.example', 'null']) {
      expect(await from(origin)).toMatchObject({ statusCode: 403, code: 'cross_site_request' });
    }
  });

  test('takes a bearer token, from the address that it is bound to', async () => {
    const site = await start(connect, { session: { bearer: true, bindToIp: true } }, platform);
    const withToken = async (ip) => {
      const { token } = await loginAs(site.app, site.user, { ip });
      return (await site.connect({ authorization: `Bearer ${token}`, origin: 'https://other.example' }))('whoami');
    };
    expect(await withToken('127.0.0.1')).toEqual(ME);
    expect(await withToken('203.0.113.1')).toEqual(LOGGED_OUT);
  });
});

describe('socket.io', () => {
  const connect = socketIo('websocket');

  test('takes a bearer token in `auth`, and no other header', async () => {
    const site = await start(connect, { session: { bearer: true } });
    const other = await createUser(site.app);
    const { token } = await loginAs(site.app, other);
    const ask = await site.connect({}, { authorization: `Bearer ${token}` });
    expect(await ask('greet')).toEqual({ email: other.email, onRequest: other.email });

    const headers = { cookie: site.cookie, origin: 'https://other.example' };
    const foreign = await site.connect(headers, { origin: SITE.url, authorization: { length: 1 } });
    expect(await foreign('whoami')).toMatchObject({ code: 'cross_site_request' });
  });

  test('a message that has passed the guard keeps its user when a later one is refused', async () => {
    const site = await start(connect);
    const ask = await site.connect({ cookie: site.cookie });
    const held = holdAfter(secondGuard, 'canActivate');
    void ask('whoami');
    await held.reached;
    await site.client.post('logout');
    expect(await ask('whoami')).toEqual(LOGGED_OUT);
    const first = ask('no such event');
    held.release();
    expect(await first).toEqual(ME);
  });

  test('BlockGuard refuses a blocked address with its code', async () => {
    const site = await start(connect, { blocking: { verifyAfter: 1, banAfter: 1 } });
    await site.get(BlockService).recordFailure('127.0.0.1');
    expect(await (await site.connect({}))('open')).toMatchObject({ statusCode: 429, code: 'user_blocked' });
  });
});

test('messages renew a session, which otherwise expires', async () => {
  const site = await start(plainWs);
  const ask = await site.connect({ cookie: site.cookie });
  travel(20 * MINUTE);
  expect(await ask('whoami')).toEqual(ME);
  travel(20 * MINUTE);
  expect(await ask('whoami')).toEqual(ME);
  travel(31 * MINUTE);
  expect(await ask('whoami')).toEqual(LOGGED_OUT);
});

test.each(['rpc', 'queue', 'ws', 'graphql'])(
  'a %s call is refused, though its data looks like a request',
  async (type) => {
    @UseGuards(SessionGuard)
    class Consumer {
      handle() {
        return 'handled';
      }
    }
    const site = await startLoggedIn({}, { providers: [Consumer] });
    const { headers } = await loginAs(site.app, site.user);
    const consumer = site.get(Consumer);
    const callAs = (contextType) =>
      site
        .get(ExternalContextCreator)
        .create(
          consumer,
          consumer.handle,
          'handle',
          undefined,
          undefined,
          undefined,
          undefined,
          undefined,
          contextType,
        );
    const data = { headers, method: 'GET', request: { headers }, req: { headers } };
    expect(await callAs('http')({ ...data })).toBe('handled');
    await expect(callAs(type)(data, data, data, data)).rejects.toSatisfy(
      (error) => (error.code ?? error.getError().code) === 'not_logged_in',
    );
  },
);
