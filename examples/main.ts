import 'reflect-metadata';
import { NestFactory } from '@nestjs/core';
import { AppModule, PORT, SITE_URL } from './app.module';
import { ADMIN } from './seed';

async function main(): Promise<void> {
  const app = await NestFactory.create(AppModule, { logger: ['warn', 'error', 'fatal'] });
  app.enableShutdownHooks();
  // On loopback only: the inbox shows everybody's mail.
  await app.listen(PORT, '127.0.0.1');
  console.log(`The admin is ${ADMIN.email}, and for this run has the password ${ADMIN.password}`);
  console.log(`The example shop is at ${SITE_URL}`);
}

void main();
