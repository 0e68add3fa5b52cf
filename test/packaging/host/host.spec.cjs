const { expect, test } = require('@jest/globals');
const { Test } = require('@nestjs/testing');
const { AccountService, OAuthService, TwoFactorService } = require('nestjs-gatehouse');
const { createAuthClient } = require('nestjs-gatehouse/client');
const { hashPassword, verifyPassword } = require('nestjs-gatehouse/password');
const { captureMail, createUser, loginAs } = require('nestjs-gatehouse/testing');
const { AppModule } = require('../dist/app.module');

test("the testing helpers, and all that loads at first use, work under Jest's own loader", async () => {
  const app = (await Test.createTestingModule({ imports: [AppModule] }).compile()).createNestApplication();
  await app.listen(0, '127.0.0.1');
  try {
    const inbox = captureMail(app);
    const user = await createUser(app);
    const { headers } = await loginAs(app, user);
    expect(await (await fetch(`${await app.getUrl()}/orders`, { headers })).json()).toEqual({ customer: user.email });

    await app.get(AccountService).register({ email: 'grace@example.org', password: 'marrow lantern drizzle 9' });
    expect((await inbox.last({ to: 'grace@example.org' })).link).toContain('/account/activate');
    expect((await app.get(TwoFactorService).setup(user.id, user.password)).uri).toMatch(/^otpauth:/);
    expect(await verifyPassword('text', await hashPassword('text', { algorithm: 'argon2id' }))).toBe(true);

    expect(await createAuthClient({ url: await app.getUrl(), headers }).jwt()).toHaveProperty('token');

    // Jest cannot load openid-client, so nothing short of a trip to the provider may need it.
    expect(app.get(OAuthService).providers()).toMatchObject([{ name: 'acme' }]);
    expect(await (await fetch(`${await app.getUrl()}/account/login`)).text()).toContain('data-provider="acme"');
    const byProvider = await loginAs(app, user, { methods: ['oauth:acme'] });
    const identities = await fetch(`${await app.getUrl()}/auth/identities`, { headers: byProvider.headers });
    expect(await identities.json()).toEqual({ identities: [] });
  } finally {
    await app.close();
  }
}, 60_000);
