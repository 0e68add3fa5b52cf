import 'reflect-metadata';
import { Controller, Get, Module, Post, UseGuards } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import { expect, onTestFinished, vi } from 'vitest';
import {
  AccountService,
  AuthEvents,
  AuthModule,
  BlockGuard,
  CurrentSession,
  CurrentUser,
  OptionalSession,
  Public,
  SessionGuard,
} from '../../src';
import { Database } from '../../src/base/database/database';
import { OutboxWorker } from '../../src/core/mail/outbox.worker';
import { Client } from './client';
import { createDatabase } from './database';

export const PLATFORM = process.env.TEST_PLATFORM ?? 'express';

export const PLATFORMS = ['express', 'fastify', 'node'];

export const EMAIL = 'ada@example.org';
export const PASSWORD = 'tomato trellis sunrise 4';
export const NEW_PASSWORD = 'marrow lantern drizzle 9';
export const SITE = {
  name: 'Shop',
  url: 'https://shop.example',
  email: 'no-reply@shop.example',
  key: 'a key for tests, 32 characters or more',
};

/** The features that are off unless they are asked for. */
export const ALL_LOGINS = {
  passkeys: true,
  emailLogin: true,
  usernames: true,
  // Nothing listens there, and nothing is asked of it before a login.
  oauth: { providers: { acme: { issuer: 'http://127.0.0.1:1', clientId: 'shop', clientSecret: 'secret' } } },
};

export const ALL_ADMIN = { roles: { admin: [], editor: [] }, admin: { impersonation: true }, invitations: true };

/** With these too, every feature is on. */
export const FOR_PROGRAMS = { apiKeys: true, jwt: { audience: 'orders' } };

@Controller()
class HostController {
  @Get('orders')
  @UseGuards(SessionGuard)
  orders(@CurrentUser() user, @CurrentSession() session) {
    return { user, session };
  }

  @Post('orders')
  @UseGuards(SessionGuard)
  order() {
    return { ordered: true };
  }

  @Get('greeting')
  @UseGuards(SessionGuard)
  @OptionalSession()
  greeting(@CurrentUser() user) {
    return { email: user?.email ?? null };
  }

  @Get('open')
  @Public()
  open() {
    return { open: true };
  }

  @Post('coupon')
  @Public()
  @UseGuards(BlockGuard)
  coupon() {
    return { accepted: true };
  }
}

// A feature module that imports nothing of ours, as in a real host.
@Module({ controllers: [HostController] })
class HostFeatureModule {}

async function adapterFor(platform, trustProxy) {
  if (platform === 'fastify') {
    const { FastifyAdapter } = await import('@nestjs/platform-fastify');
    return new FastifyAdapter({ trustProxy, forceCloseConnections: true });
  }
  if (platform === 'node') {
    const { NodeAdapter } = await import('@nestjs/platform-node');
    return new NodeAdapter({ trustProxy });
  }
  const { ExpressAdapter } = await import('@nestjs/platform-express');
  const adapter = new ExpressAdapter();
  adapter.set('trust proxy', trustProxy);
  return adapter;
}

// No test cuts the power, so SQLite need not wait for the disk.
const prepareDatabase = (file) => file.pragma('synchronous = OFF');

/** Quick hashes, no throttle and mail kept in a list, with `options` laid over them group by group. */
export function testOptions(options, sent = []) {
  const ownMail = options.mail?.transport || options.mail?.send;
  return {
    throttle: false,
    ...options,
    site: { ...SITE, ...options.site },
    password: { cost: 4, minScore: 0, ...options.password },
    mail: { ...(!ownMail && { send: (message) => void sent.push(message) }), ...options.mail },
  };
}

/**
 * Starts a real app on a database of its own; both go when the test ends.
 * `host` may have: database, typeorm (options, or false), auth (options => module), imports, controllers, providers,
 * setup (app => void, before it listens), nest (options), platform and trustProxy.
 */
export async function startApp(options = {}, host = {}) {
  const database = host.database ?? (await createDatabase());
  const sent = [];
  const logs = [];
  const log = (...parts) => void logs.push(parts.join(' '));

  const typeorm = { ...database.options, autoLoadEntities: true, retryAttempts: 0, prepareDatabase };

  @Module({
    imports: [
      ...(host.typeorm === false ? [] : [TypeOrmModule.forRoot({ ...typeorm, ...host.typeorm })]),
      (host.auth ?? ((given) => AuthModule.forRoot(given)))(testOptions(options, sent)),
      HostFeatureModule,
      ...(host.imports ?? []),
    ],
    controllers: host.controllers,
    providers: host.providers,
  })
  class AppModule {}

  const app = await NestFactory.create(
    AppModule,
    await adapterFor(host.platform ?? PLATFORM, host.trustProxy ?? true),
    {
      abortOnError: false,
      forceCloseConnections: true,
      logger: { log() {}, warn: log, error: log, debug: log },
      ...host.nest,
    },
  );
  let closing;
  const close = () => (closing ??= app.close());
  onTestFinished(close);
  await host.setup?.(app);
  await app.listen(0, '127.0.0.1');

  const url = await app.getUrl();
  const accounts = app.get(AccountService);
  const { dataSource } = app.get(Database);
  const events = [];
  app.get(AuthEvents).onAny((event) => events.push(event));
  const browser = (ip = '203.0.113.1', headers = {}) => new Client(url, { 'x-forwarded-for': ip, ...headers });

  /** The mail sent so far, once the outbox has nothing more to send. */
  async function mails(kind?) {
    await app.get(OutboxWorker).idle();
    return sent.filter((message) => !kind || message.kind === kind);
  }

  async function login(body = {}, client = browser()) {
    const reply = await client.post('login', { email: EMAIL, password: PASSWORD, ...body });
    expect(reply.outcome).toBe('200 logged_in');
    return client;
  }

  return {
    app,
    url,
    database,
    dataSource,
    accounts,
    events,
    logs,
    close,
    browser,
    mails,
    login,
    get: (token) => app.get(token),
    post: (path, body?, headers?) => browser().post(path, body, headers),
    tryLogin: async (body = {}, ip?) =>
      (await browser(ip).post('login', { email: EMAIL, password: PASSWORD, ...body })).outcome,
    createUser: (fields = {}) => accounts.create({ email: EMAIL, password: PASSWORD, ...fields }),
    lastKey: async (kind) => (await mails(kind)).at(-1).key,
    rows: (table) => dataSource.query(`SELECT * FROM auth_${table}`),
  };
}

/** An app with one active user, who is logged in with `client`. */
export async function startLoggedIn(options = {}, host = {}) {
  const site = await startApp(options, host);
  const user = await site.createUser();
  return { ...site, user, client: await site.login() };
}

export const MINUTE = 60_000;
export const DAY = 24 * 60 * MINUTE;

/** Moves the clock on and stops it there. Timers stay real. */
export function travel(milliseconds) {
  const now = Date.now();
  if (!vi.isFakeTimers()) {
    vi.useFakeTimers({ toFake: ['Date'] });
    onTestFinished(() => void vi.useRealTimers());
  }
  vi.setSystemTime(now + milliseconds);
}

export const times = (count, action) => Promise.all(Array.from({ length: count }, (_, index) => action(index)));

/** How often each outcome occurs. */
export function tally(outcomes) {
  const counts = {};
  for (const outcome of outcomes) counts[outcome.outcome ?? outcome] = (counts[outcome.outcome ?? outcome] ?? 0) + 1;
  return counts;
}

/** Holds the next call of a method after it has done its work, until `release`. */
export function holdAfter(object, method) {
  const original = object[method].bind(object);
  let arrive, release;
  const reached = new Promise((resolve) => (arrive = resolve));
  const released = new Promise((resolve) => (release = resolve));
  vi.spyOn(object, method).mockImplementationOnce(async (...args) => {
    const result = await original(...args);
    arrive();
    await released;
    return result;
  });
  return { reached, release };
}
