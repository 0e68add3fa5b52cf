import 'reflect-metadata';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { TypeOrmModule } from '@nestjs/typeorm';
import { setTimeout as pause } from 'node:timers/promises';

export const SITE = {
  name: 'Café Zoë',
  url: 'https://shop.example',
  email: 'no-reply@shop.example',
  key: 'the site key of a host that outlives its builds',
};

/** The README's app, around any build's AuthModule. It has yet to be started. */
export function createHost({ AuthModule }, database, options) {
  class AppModule {}
  const typeorm = TypeOrmModule.forRoot({ ...database, autoLoadEntities: true, retryAttempts: 0 });
  Module({ imports: [typeorm, AuthModule.forRoot({ site: SITE, ...options })] })(AppModule);
  const settings = { logger: ['error', 'warn'], abortOnError: false, forceCloseConnections: true };
  return NestFactory.create(AppModule, new FastifyAdapter({ trustProxy: true }), settings);
}

/** Waits for what a host does in the background. The bound is far above what a loaded machine needs. */
export async function eventually(find, what) {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await pause(50)) {
    const found = await find();
    if (found) return found;
  }
  throw new Error(`Waited in vain for ${what}.`);
}
