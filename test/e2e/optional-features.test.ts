import { Controller, Post } from '@nestjs/common';
import { describe, expect, it } from 'vitest';
import {
  ApiKeyService,
  CleanupService,
  EmailLoginService,
  MailService,
  PasskeyService,
  ServiceTokenService,
} from '../../src';
import { migrate } from '../../src/base/database/migrate';
import { ALL_ADMIN, ALL_LOGINS, EMAIL, FOR_PROGRAMS, PASSWORD, startApp, startLoggedIn } from '../support/app';
import { Authenticator, addPasskey, passkeyLogin } from '../support/authenticator';
import { createDatabase } from '../support/database';

const TABLES = [
  'usernames',
  'login_codes',
  'passkeys',
  'passkey_handles',
  'identities',
  'oauth_tickets',
  ...['user_roles', 'invitations', 'impersonations', 'api_keys', 'signing_keys'],
];

describe('the optional features', () => {
  it('add no route, page, field or table while they are off', async () => {
    const site = await startLoggedIn();
    const { client } = site;
    const paths = [
      'passkeys',
      'passkeys/options',
      'passkeys/login',
      'passkeys/login/options',
      'email-login',
      'email-login/request',
      ...['oauth', 'oauth/acme', 'oauth/acme/callback', 'oauth/acme/link', 'oauth/link', 'oauth/onward'],
      ...['oauth/exchange', 'oauth/register', 'identities'],
      ...['admin', 'admin/users', 'admin/stop-impersonating', 'accept-invitation', 'check-invitation'],
      ...['api-keys', 'api-keys/revoke', 'jwt', 'jwks'],
    ];
    for (const path of paths.flatMap((path) => [path, `/account/${path}`]))
      expect([(await client.post(path, {})).status, (await client.get(path)).status], path).toEqual([404, 404]);
    expect((await client.get('/account/assets/passkeys.js')).status).toBe(404);
    expect((await client.get('/account/assets/admin.css')).status).toBe(404);
    for (const path of ['me', 'status', '/orders', '/account'])
      expect((await client.get(path)).text).not.toMatch(
        /passkey|oauth|identities|roles|admin|impersonat|api.?key|hasPassword|"username"|"methods":\["password",/i,
      );
    expect((await client.get('status')).body).not.toHaveProperty('methods');
    expect((await site.browser().get('/account/login')).text).not.toMatch(/passkey|email-login|webauthn|oauth/i);

    for (const path of ['register', 'login'])
      expect((await site.post(path, { email: EMAIL, password: PASSWORD, username: 'ada' })).body.errors).toMatchObject([
        { field: 'username', code: 'field_unknown' },
      ]);
    await expect(site.accounts.update(1, { username: 'ada' })).rejects.toMatchObject({ code: 'request_invalid' });
    for (const call of [
      site.get(PasskeyService).list(1),
      site.get(EmailLoginService).request(EMAIL),
      site.get(ApiKeyService).list(1),
      site.get(ServiceTokenService).jwks(),
    ])
      await expect(call).rejects.toMatchObject({ code: 'function_disabled' });
    for (const table of TABLES) await expect(site.rows(table)).rejects.toThrow();
    expect(Object.keys(await site.get(CleanupService).deleteExpired())).toHaveLength(5);
  });

  it('leave the bodies of the host’s routes at the same paths alone', async () => {
    @Controller()
    class OwnController {
      @Post(['auth/oauth/:name/callback', 'account/admin/user', 'other'])
      take() {}
    }
    const site = await startApp({}, { controllers: [OwnController] });
    const replies = await Promise.all(
      ['oauth/own/callback', '/account/admin/user', '/other'].map((path) => site.post(path, '{')),
    );
    expect(new Set(replies.map(({ text }) => text)).size).toBe(1);
  });

  it('leave the host’s tables of the same names alone, and can be given other names', async () => {
    const database = await createDatabase();
    for (const table of TABLES) await database.query(`CREATE TABLE auth_${table} (precious integer)`);
    const off = await startLoggedIn({}, { database, typeorm: { synchronize: true } });
    expect(await migrate(off.dataSource)).toEqual(['GatehouseGuestMail1797724800001']);
    expect(off.logs).toEqual([]);
    await off.close();
    await expect(startApp({ passkeys: true }, { database })).rejects.toThrow(/did not make: auth_passkey.*`?tables/s);

    const tables = { usernames: 'names', loginCodes: 'codes', passkeys: 'credentials', passkeyHandles: 'handles' };
    const site = await startApp(
      { ...ALL_LOGINS, tables: { ...tables, identities: 'links', oauthTickets: 'tickets' } },
      { database },
    );
    expect((await addPasskey(await site.login(), new Authenticator())).status).toBe(201);
    expect(await database.query('SELECT id FROM credentials')).toHaveLength(1);
    for (const table of TABLES) expect(await database.query(`SELECT precious FROM auth_${table}`)).toEqual([]);
  });

  it('can be turned on, off and on again over a site in use, which loses nothing', async () => {
    const before = await startLoggedIn({
      background: false,
      session: { concurrent: true },
      mail: { send: () => Promise.reject(new Error('down')) },
    });
    const { database } = before;
    await before.post('request-reset', { email: EMAIL });
    await before.mails();
    await before.dataSource.query('UPDATE auth_outbox SET due_at = 0');

    const on = await startApp(
      { ...ALL_LOGINS, ...ALL_ADMIN, ...FOR_PROGRAMS, session: { concurrent: true } },
      { database },
    );
    await on.get(MailService).flush();
    expect(await on.mails('reset')).toHaveLength(1);
    const [client, device] = [await on.login(), new Authenticator()];
    await addPasskey(client, device);
    await client.send('PATCH', 'me', { username: 'ada' });
    expect((await client.get('status')).body.methods).toEqual(['password', 'passkey', 'email', 'oauth:acme']);

    expect((await before.client.get('me')).status).toBe(200);
    expect(await before.tryLogin({ email: 'ada' })).toBe('401 email_password_incorrect');
    expect((await passkeyLogin(on.browser(), device)).body.user.username).toBe('ada');
    await before.accounts.forceDelete(1);
    for (const table of [...TABLES, 'outbox']) expect(await on.rows(table)).toEqual([]);
  });
});
