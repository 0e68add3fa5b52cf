import { TOTP } from 'otpauth';
import { expect, it } from 'vitest';
import { ApiKeyService, AuditService, CleanupService, RoleService } from '../../src';
import { ALL_ADMIN, ALL_LOGINS, EMAIL, NEW_PASSWORD, PASSWORD, startApp } from '../support/app';
import { Authenticator } from '../support/authenticator';
import { ENGINE } from '../support/database';
import { VERIFIER, startOAuth } from '../support/oauth';

const ROWS = 3000;

/** Enough rows that a planner prefers an index wherever there is one. */
async function fillTables({ dataSource }, hasFeatures) {
  const later = Date.now() + 3_600_000;
  const fill = (into, row) =>
    dataSource.query(
      `INSERT INTO auth_${into} VALUES ${Array.from({ length: ROWS }, (_, index) => `(${row(index + 1)})`)}`,
    );
  const hash = (n) => `'${String(n).padStart(64, '0')}'`;
  await fill(
    'users (email, status, two_factor_enabled, profile, metadata, created_at)',
    (n) => `'u${n}@example.org', 'active', FALSE, '{}', '{}', 1`,
  );
  await fill(
    'sessions (user_id, token_hash, remember, created_at, expires_at)',
    (n) => `${n}, ${hash(n)}, FALSE, 1, ${later + n}`,
  );
  await fill('keys', (n) => `${hash(n)}, ${n}, 'reset', '{}', ${later + n}`);
  await fill('attempts', (n) => `'ip:${n}', '${n}', TRUE, ${later + n}`);
  await fill('cooldowns', (n) => `${hash(n)}, ${later + n}`);
  await fill(
    'outbox (user_id, key_hash, sealed_mail, tries, due_at, expires_at)',
    (n) => `${n}, ${hash(n)}, '', 1, ${later + n}, ${later}`,
  );
  await fill('second_factors', (n) => `${n}, '', 0`);
  await fill('recovery_codes', (n) => `${n}, ${hash(n)}`);
  await fill('audit (user_id, event, details, created_at)', (n) => `${n}, 'login.failed', '{}', ${later + n}`);
  const tables = 'users sessions keys attempts cooldowns outbox second_factors recovery_codes audit'.split(' ');
  if (hasFeatures) {
    await fill('usernames', (n) => `'u${n}', 'u${n}', ${n}, NULL, NULL, ${later + n}`);
    await fill('login_codes', (n) => `${hash(n)}, ${hash(n)}, '', NULL, 0, ${later + n}`);
    await fill('passkey_handles', (n) => `${n}, ${hash(n)}`);
    await fill(
      'passkeys (user_id, credential_hash, credential_id, public_key, counter, transports, synced, name, created_at)',
      (n) => `${n}, ${hash(n)}, '', '', 0, '', FALSE, '', 1`,
    );
    await fill(
      'identities (user_id, identity_hash, issuer, subject, provider, created_at)',
      (n) => `${n}, ${hash(n)}, '', '', '', 1`,
    );
    await fill('oauth_tickets', (n) => `${hash(n)}, '', 0, ${later + n}`);
    await fill('user_roles', (n) => `${n}, 'editor'`);
    await fill('impersonations', (n) => `${ROWS * 2 + n}, ${n}, ${n}, ${n}`);
    await fill(
      'invitations (email, key_hash, roles, sent_at, good_until, expires_at)',
      (n) => `'i${n}', ${hash(n)}, '', 1, 1, ${later + n}`,
    );
    await fill(
      'api_keys (user_id, key_hash, name, hint, created_at, expires_at)',
      (n) => `${n}, ${hash(n)}, '', '', 1, ${later + n}`,
    );
    await fill('migrations', (n) => `'m${n}', TRUE, 1`);
    tables.push('migrations', 'user_roles', 'impersonations', 'invitations', 'api_keys');
    tables.push('usernames', 'login_codes', 'passkey_handles', 'passkeys', 'identities', 'oauth_tickets');
  }
  await dataSource.query(ENGINE === 'mysql' ? `ANALYZE TABLE ${tables.map((name) => `auth_${name}`)}` : 'ANALYZE');
}

async function useOtherLogins(site, client, call, email) {
  const device = new Authenticator();
  const { passkey } = await call('passkeys', { response: device.create((await call('passkeys/options')).options) });
  await call('passkeys/login', { response: device.get((await call('passkeys/login/options')).options) });
  await call(`passkeys/${passkey.id}`, { name: 'Phone' }, 'PATCH');
  await call(`passkeys/${passkey.id}`, undefined, 'DELETE');
  const { challenge } = await call('email-login/request', { email });
  await call('email-login', { challenge, code: (await site.mails('email-login'))[0].code });
  await call('register', { email: 'bob@example.org', password: PASSWORD, username: 'bob' });
  await call('register', { email: 'bob@example.org', password: NEW_PASSWORD, username: 'robert' });
  await call('me', { username: 'grace' }, 'PATCH');
  await call('login', { username: 'grace', password: NEW_PASSWORD });
  const { key, apiKey } = await call('api-keys', { name: 'Script' });
  await site.get(ApiKeyService).check(key);
  await call(`api-keys/${apiKey.id}`, undefined, 'DELETE');
  await site.tab(client).link();
  await call('oauth/exchange', { code: (await site.appTrip()).code, verifier: VERIFIER });
  await call(`identities/${(await call('identities', undefined, 'GET')).identities[0].id}`, undefined, 'DELETE');
  site.provider.person.verified = false;
  const ticket = { code: (await site.appTrip()).code, verifier: VERIFIER };
  await site.post('oauth/register', { ...ticket, email: 'mary@example.org' });
  const emailCode = (await site.mails('oauth-code'))[0].code;
  expect((await site.post('oauth/register', { ...ticket, emailCode })).outcome).toBe('200 logged_in');
}

async function useAdmin(site, call, userId) {
  await site.get(RoleService).grant(userId, 'admin');
  const get = (path) => call(`admin/${path}`, undefined, 'GET');
  for (const search of ['', 'u29', '12'])
    for (const filter of ['', 'status=active', 'status=pending', 'role=editor', 'role=admin&status=active'])
      await get(
        `users?after=${(await get(`users?limit=2&search=${search}&${filter}`)).next ?? ''}&search=${search}&${filter}`,
      );
  await get('users/7');
  await call('admin/users/7/roles', { roles: ['admin'] }, 'PUT');
  for (const action of ['logout', 'unblock', 'send-reset', 'disable'])
    await call(`admin/users/${action === 'disable' ? 8 : 7}/${action}`);
  await call('admin/users/9/impersonate');
  await call('me', undefined, 'GET');
  await call('admin/stop-impersonating');
  const { invitation } = await call('admin/invitations', { email: 'new@example.org' });
  await call(`admin/invitations/${invitation.id}/resend`);
  await call('accept-invitation', { key: await site.lastKey('invitation'), password: PASSWORD });
}

async function useEveryRoute(site, hasFeatures) {
  const client = site.browser();
  const call = async (path, body?, method = 'POST') => {
    const reply = await client.send(method, path, body);
    expect(reply.status, path).toBeLessThan(300);
    return reply.body;
  };
  const password = NEW_PASSWORD;
  await call('register', { email: EMAIL, password: PASSWORD });
  await call('resend-activation', { email: EMAIL });
  await call('activate', { key: await site.lastKey('activation') });
  await site.tryLogin({ password: 'wrong' });
  await call('request-reset', { email: EMAIL });
  await call('reset-password', { key: await site.lastKey('reset'), password: 'one in between' });
  const { user } = await call('login', { email: EMAIL, password: 'one in between' });
  await call('change-password', { currentPassword: 'one in between', newPassword: password });
  await call('me', { language: 'de' }, 'PATCH');
  await call('change-email', { email: 'grace@example.org', password });
  await call('confirm-email', { key: await site.lastKey('confirm-email') });
  const { secret } = await call('two-factor/setup', { password });
  const { recoveryCodes } = await call('two-factor/enable', { code: new TOTP({ secret }).generate() });
  await call('logout-all');
  const { challenge } = await call('login', { email: 'grace@example.org', password });
  await call('two-factor/login', { challenge, code: recoveryCodes[0] });
  await call('two-factor/disable', { password, code: recoveryCodes[1] });
  await call('sessions', undefined, 'GET');
  await call('logout');
  await call('login', { email: 'grace@example.org', password });
  if (hasFeatures) await useOtherLogins(site, client, call, 'grace@example.org');
  if (hasFeatures) await useAdmin(site, call, user.id);
  await site.get(AuditService).list({ userId: user.id });
  await call('delete-account', { password });
  await site.get(CleanupService).deleteExpired();
}

const SCANS = {
  sqlite: ['EXPLAIN QUERY PLAN', ({ detail }) => /^SCAN (?!CONSTANT)/.test(detail)],
  postgres: ['EXPLAIN', (line) => line['QUERY PLAN'].includes('Seq Scan')],
  mysql: ['EXPLAIN', ({ type }) => type === 'ALL' || type === 'index'],
};

it.each([false, true])("scans no table on any request's path, or in the clean-up; all logins: %s", async (all) => {
  const site = await (all ? startOAuth({ ...ALL_LOGINS, ...ALL_ADMIN, apiKeys: true, oauth: {} }) : startApp());
  await fillTables(site, all);
  const queries = new Map([['SELECT * FROM auth_users WHERE password_version = 2', []]]);
  const [unindexed] = queries.keys();
  site.dataSource.subscribers.push({
    beforeQuery: ({ query, parameters }) =>
      void (/^(SELECT|UPDATE|DELETE|WITH)/.test(query) && queries.set(query, parameters)),
  });
  await useEveryRoute(site, all);

  const [explain, isScan] = SCANS[ENGINE];
  const scanning = [];
  for (const [sql, parameters] of [...queries]) {
    if ((await site.dataSource.query(`${explain} ${sql}`, parameters)).some(isScan)) scanning.push(sql);
  }
  expect(queries.size).toBeGreaterThan(30);
  expect(scanning).toEqual([unindexed]);
});
