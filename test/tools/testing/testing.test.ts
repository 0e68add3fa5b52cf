import 'reflect-metadata';
import { Test } from '@nestjs/testing';
import { TypeOrmModule } from '@nestjs/typeorm';
import { expect, onTestFinished, test } from 'vitest';
import { AccountService, AuthModule, SessionService } from '../../../src';
import { captureMail, createUser, loginAs } from '../../../src/tools/testing';
import { ALL_LOGINS, PASSWORD, SITE, startApp, times } from '../../support/app';

const orders = (site, { headers }) => fetch(`${site.url}/orders`, { headers });

test('createUser makes distinct users who can log in with their password', async () => {
  const site = await startApp();
  const users = await times(3, () => createUser(site.app));
  expect(new Set(users.map(({ email }) => email)).size).toBe(3);
  expect(await site.tryLogin({ email: users[0].email, password: users[0].password })).toBe('200 logged_in');
  expect(users[1]).toEqual(await site.accounts.findById(users[1].id));
  expect(await site.mails()).toEqual([]);
});

test('createUser takes fields, and any password', async () => {
  const site = await startApp({ password: { minScore: 4 } });
  const user = await createUser(site.app, { email: 'Ada@example.org', password: 'x', metadata: { roles: ['admin'] } });
  expect(user).toMatchObject({ email: 'ada@example.org', status: 'active', metadata: { roles: ['admin'] } });
  expect(await site.tryLogin({ password: 'x' })).toBe('200 logged_in');
});

test.each([
  {},
  { cookie: { name: '__Host-shop' } },
  { session: { bindToIp: true } },
  { session: { store: 'host-session', bearer: true } },
])('loginAs gives headers that pass the guard under %j', async (options) => {
  const site = await startApp(options);
  const user = await createUser(site.app);
  const logins = [await loginAs(site.app, user), await loginAs(site.app, user, { remember: true })];
  for (const [index, login] of logins.entries()) {
    const session = { id: login.session.id, remember: index === 1 };
    expect(await (await orders(site, login)).json()).toMatchObject({ user: { id: user.id }, session });
  }
  await site.get(SessionService).logout(logins[0].token);
  expect((await orders(site, logins[0])).status).toBe(401);
});

test('loginAs says why it cannot log a user in', async () => {
  const site = await startApp();
  await expect(loginAs(site.app, await createUser(site.app, { status: 'pending' }))).rejects.toThrow('is pending');
  await expect(loginAs(site.app, { id: 99 })).rejects.toMatchObject({ code: 'user_not_found' });
  const hosted = await startApp({ session: { store: 'host-session' } });
  await expect(loginAs(hosted.app, await createUser(hosted.app))).rejects.toThrow('session.bearer');
});

test('the helpers serve user names, mailed codes and passkeys', async () => {
  const site = await startApp({ ...ALL_LOGINS, twoFactor: { required: true } });
  const [inbox, user] = [captureMail(site.app), await createUser(site.app, { username: 'ada' })];
  const { challenge } = (await site.post('email-login/request', { email: user.email })).body;
  const { code } = await inbox.last({ kind: 'email-login' });
  expect((await site.post('email-login', { challenge, code })).body.user.username).toBe('ada');
  expect((await orders(site, await loginAs(site.app, user, { methods: ['passkey'] }))).status).toBe(200);
});

test('captureMail takes the place of the transport', async () => {
  const site = await startApp();
  const inbox = captureMail(site.app);
  expect(captureMail(site.app)).toBe(inbox);
  await site.post('register', { email: 'ada@example.org', password: PASSWORD });
  await site.post('register', { email: 'grace@example.org', password: PASSWORD });

  const { key } = await inbox.last({ to: ' ADA@example.org' });
  await site.post('activate', { key });
  expect(await site.tryLogin()).toBe('200 logged_in');
  expect(await inbox.all({ kind: 'activation' })).toHaveLength(2);
  await expect(inbox.last({ kind: 'reset' })).rejects.toThrow(/No mail matches.*activation to ada@example.org/);
  expect(await site.mails()).toEqual([]);
  await inbox.clear();
  expect(await inbox.all()).toEqual([]);
});

test('the helpers work on a TestingModule with no HTTP server', async () => {
  const module = await Test.createTestingModule({
    imports: [
      TypeOrmModule.forRoot({ type: 'better-sqlite3', database: ':memory:', autoLoadEntities: true }),
      AuthModule.forRoot({ site: SITE, mail: { transport: 'console' }, password: { cost: 4 } }),
    ],
  }).compile();
  onTestFinished(() => module.close());
  const inbox = captureMail(module);
  const user = await createUser(module);
  const { token } = await loginAs(module, user);
  expect((await module.get(SessionService).check(token)).user).toEqual(user);
  await module.get(AccountService).requestReset(user.email);
  expect(await inbox.last()).toMatchObject({ kind: 'reset', to: user.email });
});
