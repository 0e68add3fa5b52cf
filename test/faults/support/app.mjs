// A host app in a process of its own, on the built package. The tests start it through instance.ts.
import 'reflect-metadata';
import { inspect } from 'node:util';
import { Controller, Get, Module, UseGuards } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AdvancedConsoleLogger } from 'typeorm';
import gatehouse from '../../../dist/index.js';

const { options, typeorm, platform, redis, failingOnTokens } = JSON.parse(process.argv[2]);

/** Sends this process a SIGKILL just before a chosen statement, which no timer outside could aim at. */
class TrapLogger extends AdvancedConsoleLogger {
  trap;

  logQuery(query, ...rest) {
    if (this.trap?.pattern.test(query) && this.trap.skip-- === 0) process.kill(process.pid, 'SIGKILL');
    super.logQuery(query, ...rest);
  }
}

class Orders {
  list() {
    return [];
  }
}
Reflect.decorate([Get()], Orders.prototype, 'list', Object.getOwnPropertyDescriptor(Orders.prototype, 'list'));
Reflect.decorate([Controller('orders'), UseGuards(gatehouse.SessionGuard)], Orders);

let redisClient;
if (redis) {
  const [{ Redis }, { redisThrottle }] = await Promise.all([import('ioredis'), import('./redis-throttle.mjs')]);
  redisClient = new Redis(redis.url, { keyPrefix: redis.keyPrefix }).on('error', () => {});
  options.throttle.storage = redisThrottle(redisClient);
}

let isTemplateBroken = false;
options.mail.templates = {
  'email-login'(context, standard) {
    if (isTemplateBroken) throw new Error(`Not now: ${JSON.stringify([context, standard])}`);
    return standard;
  },
};

if (failingOnTokens) {
  options.oauth.onTokens = (user, provider, { accessToken, refreshToken, idToken }) => {
    throw new Error(`Not now: ${JSON.stringify({ accessToken, refreshToken, idToken })}`);
  };
}

const logger = new TrapLogger(typeorm.logging);
class AppModule {}
Module({
  imports: [
    TypeOrmModule.forRoot({ ...typeorm, logger, autoLoadEntities: true, retryAttempts: 0 }),
    gatehouse.AuthModule.forRoot(options),
  ],
  controllers: [Orders],
})(AppModule);

async function adapter() {
  if (platform === 'fastify') {
    const { FastifyAdapter } = await import('@nestjs/platform-fastify');
    return new FastifyAdapter({ trustProxy: true });
  }
  const { ExpressAdapter } = await import('@nestjs/platform-express');
  const express = new ExpressAdapter();
  express.set('trust proxy', true);
  return express;
}

const app = await NestFactory.create(AppModule, await adapter(), { forceCloseConnections: true });
await app.listen(0, '127.0.0.1');

const [events, errors] = [[], []];
app.get(gatehouse.AuthEvents).onAny((event) => void events.push(event));
const inFull = (value) => inspect(value, { depth: null, maxArrayLength: null, maxStringLength: null });

const commands = {
  breakTemplate: (isBroken) => void (isTemplateBroken = isBroken),
  witnessed: () => ({ events: inFull(events), errors: inFull(errors) }),
  call: (service, method, ...args) => app.get(gatehouse[service])[method](...args),
  dieBefore: (pattern, skip) => void (logger.trap = { pattern: new RegExp(pattern), skip }),
  close: () => app.close().then(() => redisClient?.disconnect()),
};

process.on('message', async ({ id, command, args }) => {
  const reply = await Promise.resolve(commands[command](...args)).then(
    (result) => ({ result }),
    (error) => (errors.push(error), { error: error.code ?? error.message }),
  );
  process.send({ id, ...reply });
  // From here on, only something that the app left running can keep the process alive.
  if (command === 'close') process.channel.unref();
});
process.on('disconnect', () => process.exit(1));
process.send({ id: 0, result: await app.getUrl() });
