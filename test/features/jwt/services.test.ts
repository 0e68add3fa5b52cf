import 'reflect-metadata';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { createRemoteJWKSet, jwtVerify } from 'jose';
import { expect, it, onTestFinished, vi } from 'vitest';
import { AuthError, ServiceTokenService } from '../../../src';
import { MINUTE, startApp, startLoggedIn, travel } from '../../support/app';
import { Client } from '../../support/client';
import { GatehouseStrategy, OrdersController } from '../../support/orders-service';

const tokenOf = async ({ client }) => (await client.post('jwt')).body.token;

it("lets the docs' second Nest app, and jose, know the user through a rotation", async () => {
  const site = await startLoggedIn({ jwt: { audience: 'orders' } });
  // The issuer is site.url, whose port is known only once an app listens.
  const issuing = await startApp({ jwt: { audience: 'orders' }, site: { url: site.url } }, { database: site.database });
  const billing = await startApp(
    { jwt: { audience: 'billing' }, site: { url: site.url } },
    { database: site.database },
  );
  const [orders, other] = [issuing, billing].map((app) => ({
    client: Object.assign(app.browser(), { cookies: site.client.cookies }),
  }));

  vi.stubEnv('SITE_URL', site.url);
  @Module({ controllers: [OrdersController], providers: [GatehouseStrategy] })
  class OrdersModule {}
  const service = await NestFactory.create(OrdersModule, {
    logger: false,
    abortOnError: false,
    forceCloseConnections: true,
  });
  onTestFinished(() => service.close());
  await service.listen(0, '127.0.0.1');
  const caller = new Client(await service.getUrl());
  const call = (token) => caller.get('/orders', { authorization: `Bearer ${token}` });

  const token = await tokenOf(orders);
  expect((await call(token)).body).toEqual({ owner: 1 });
  const [head, body, signature] = token.split('.');
  const altered = Buffer.from(Buffer.from(body, 'base64url').toString().replace('"sub":"1"', '"sub":"2"')).toString(
    'base64url',
  );
  for (const wrong of [await tokenOf(other), await tokenOf(site), `${head}.${altered}.${signature}`])
    expect((await call(wrong)).status).toBe(401);

  const keys = createRemoteJWKSet(new URL(`${site.url}/auth/jwks`));
  await jwtVerify(token, keys);
  const { kid } = await site.get(ServiceTokenService).rotate();
  travel(15 * MINUTE);
  const next = await tokenOf(orders);
  expect((await jwtVerify(next, keys, { issuer: site.url, audience: 'orders' })).protectedHeader.kid).toBe(kid);
  expect([(await call(next)).status, (await call(token)).status]).toEqual([200, 401]);
});

it("gives no token if the host's claims fail, or to a session that is held", async () => {
  const claims = vi.fn();
  const site = await startLoggedIn({ jwt: { audience: 'orders', claims } });
  for (const wrong of [() => Promise.reject(new Error('no plan')), () => 'text', () => ({ big: 1n })]) {
    claims.mockImplementationOnce(wrong);
    expect((await site.client.post('jwt')).outcome).toBe('503 system_error');
    expect(site.logs.at(-1)).toContain('jwt.claims failed');
  }
  claims.mockRejectedValueOnce(new AuthError('forbidden'));
  expect((await site.client.post('jwt')).outcome).toBe('403 forbidden');
  expect((await site.client.post('jwt')).status).toBe(200);

  const strict = await startApp(
    { jwt: { audience: 'orders' }, twoFactor: { required: true } },
    { database: site.database },
  );
  const held = Object.assign(strict.browser(), { cookies: site.client.cookies });
  expect((await held.post('jwt')).outcome).toBe('403 two_factor_setup_required');
});

it.each([
  [true, 'jwt.audience: is required'],
  [{ audience: [] }, 'jwt.audience: must be'],
  [{ audience: 'orders', lifetime: 300 }, 'jwt.lifetime: must be a second or more'],
])('refuses the options %j', (jwt, problem) => expect(startApp({ jwt })).rejects.toThrow(problem));
