import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { describe, expect, it, vi } from 'vitest';
import { ApiKeyService, CleanupService, RoleService } from '../../src';
import { ApiKeyStore } from '../../src/features/api-keys/api-key.store';
import { ROLES } from '../support/admin';
import { FeedController, startWithKeys } from '../support/api-keys';
import { DAY, EMAIL, MINUTE, NEW_PASSWORD, PASSWORD, holdAfter, startApp, tally, times, travel } from '../support/app';

function queriesOf({ dataSource }) {
  const queries = [];
  dataSource.subscribers.push({
    beforeQuery: ({ query }) => void (/auth_(api_keys|users|sessions)/.test(query) && queries.push(query)),
  });
  return queries;
}

describe('an API key', () => {
  it('is shown once, stored as a hash, announced, listed and revoked', async () => {
    const site = await startWithKeys({ apiKeys: { prefix: 'shop_live_' } });
    const { client } = site;
    const reply = await client.post('api-keys', { name: ' Nightly\r\nexport 🦊 ' });
    expect(reply.outcome).toBe('201 api_key_created');
    const { key, apiKey } = reply.body;
    const [, random, checksum] = /^shop_live_([\da-f]{64})([\da-f]{8})$/.exec(key);
    expect(parseInt(checksum, 16)).toBe(crc32(random));
    expect(apiKey).toEqual({
      id: 1,
      name: 'Nightly export 🦊',
      hint: `shop_live_…${key.slice(-4)}`,
      permissions: null,
      createdAt: expect.any(String),
      expiresAt: null,
      lastUsedAt: null,
    });
    expect((await client.get('api-keys')).body).toEqual({ apiKeys: [apiKey] });
    expect((await site.rows('api_keys'))[0].key_hash).toBe(createHash('sha256').update(key).digest('hex'));
    expect(await site.mails('api-key-created')).toMatchObject([{ to: EMAIL }]);

    expect((await site.script(key).get('/feed')).body).toEqual({
      id: 1,
      onRequest: 1,
      key: 'Nightly export 🦊',
      roles: ['editor'],
      permissions: ['posts:read', 'posts:write'],
    });
    // Although `session.bearer` is off.
    expect((await site.browser().get('/feed', { authorization: `bearer  ${key}` })).status).toBe(200);
    expect((await client.get('/feed')).body).toMatchObject({ id: 1, session: 1 });

    expect((await client.send('DELETE', 'api-keys/1')).body).toMatchObject({ code: 'api_key_revoked', apiKeys: [] });
    expect((await site.script(key).get('/feed')).body).toMatchObject({
      statusCode: 401,
      code: 'not_logged_in',
      message: expect.stringMatching(/revoked/),
    });
    expect(site.events.slice(-2)).toMatchObject([
      { name: 'api-key.created', apiKeyId: 1 },
      { name: 'api-key.revoked', apiKeyId: 1 },
    ]);
    const kept = [await site.rows('audit'), site.events, site.logs, await site.mails()];
    expect(JSON.stringify(kept)).not.toContain(random.slice(0, 12));
  });

  it('is good only on marked routes, never on ours, and is never fresh', async () => {
    const site = await startWithKeys({ session: { bearer: true }, jwt: { audience: 'orders' } });
    const script = await site.withKey();
    const bearer = site.browser(undefined, { authorization: `Bearer ${script.key}` });
    for (const client of [script, bearer]) {
      for (const path of ['/orders', '/lobby/unmarked', 'me', 'api-keys'])
        expect((await client.get(path)).body, path).toMatchObject({
          code: 'not_logged_in',
          message: expect.stringMatching(/cannot be used here/),
        });
      for (const path of ['api-keys', 'jwt', '/feed/token'])
        expect((await client.post(path, { name: 'More' })).status, path).toBe(401);
      expect((await client.get('/greeting')).body).toEqual({ email: null });
      expect((await client.get('/account')).status).toBe(303);
      expect((await client.get('/feed/fresh')).outcome).toBe('403 fresh_login_required');
      expect((await client.post('/feed/key')).outcome).toBe('403 fresh_login_required');
      expect((await client.get('/lobby/marked')).status).toBe(200);
      expect([(await client.get('/feed/open')).body, (await client.get('/feed/optional')).body]).toEqual([
        {},
        { id: 1 },
      ]);
    }
    expect((await site.browser().get('/lobby/marked')).status).toBe(401);
    expect((await site.client.post('/feed/key')).status).toBe(201);
    site.client.cookies.set('gatehouse_session', script.key);
    expect((await site.client.get('/feed')).status).toBe(401);
  });

  it('counts in place of a cookie beside it, even if it is wrong, but another header of that name does not', async () => {
    const site = await startWithKeys();
    const { key } = await site.withKey({ permissions: ['posts:read'] });
    const both = { 'x-api-key': key };
    expect((await site.client.post('/feed/write', {}, both)).outcome).toBe('403 forbidden');
    expect((await site.client.get('/feed/fresh', both)).outcome).toBe('403 fresh_login_required');
    expect((await site.client.get('/orders', both)).status).toBe(200);
    expect((await site.client.get('/feed', { 'x-api-key': 'of-a-gateway' })).body.session).toBe(1);
    expect(
      (await site.client.post('/feed/write', {}, { 'x-api-key': 'of-a-gateway', origin: 'https://evil.test' })).outcome,
    ).toBe('403 cross_site_request');

    const queries = queriesOf(site);
    const mistyped = key.replace(/_./, (start) => (start === '_0' ? '_1' : '_0'));
    for (const wrong of [mistyped, key.slice(0, -1), `${key}0`, 'key_']) {
      expect((await site.client.get('/feed', { 'x-api-key': wrong })).status).toBe(401);
      expect((await site.client.get('/feed/optional', { 'x-api-key': wrong })).body).toEqual({});
    }
    expect(queries).toEqual([]);
    expect((await site.script(`other${key}`).get('/feed')).status).toBe(401);
  });

  it('may do only what both it and its owner may do now', async () => {
    const site = await startWithKeys();
    const roles = site.get(RoleService);
    const [whole, none, some] = [
      await site.withKey(),
      await site.withKey({ permissions: [] }),
      await site.withKey({ permissions: [' PAY ', 'posts:read', 'pay'] }),
    ];
    const may = async (script) =>
      [
        await script.get('/feed'),
        await script.get('/feed/read'),
        await script.post('/feed/write'),
        await script.get('/feed/desk'),
      ].map(({ status }) => status);
    expect(some.apiKey.permissions).toEqual(['posts:read', 'pay']);
    expect(await may(whole)).toEqual([200, 200, 201, 200]);
    expect(await may(none)).toEqual([200, 403, 403, 403]);
    expect(await may(some)).toEqual([200, 200, 403, 403]);
    expect((await some.get('/feed')).body).toMatchObject({ roles: [], permissions: ['posts:read'] });

    await roles.set(1, ['payer']);
    expect([await may(whole), await may(some)]).toEqual([
      [200, 403, 403, 403],
      [200, 403, 403, 403],
    ]);
    expect((await some.get('/feed')).body.permissions).toEqual(['pay']);
    await site.accounts.disable(1);
    expect([await may(whole), await site.keys.check(whole.key)]).toEqual([[401, 401, 401, 401], null]);
    await expect(site.withKey()).rejects.toMatchObject({ code: 'account_disabled' });
    await site.accounts.enable(1);
    expect(await site.keys.check(` ${whole.key}\n`)).toMatchObject({ user: { id: 1 }, apiKey: { id: 1 } });

    const later = { apiKeys: { prefix: 'new' }, twoFactor: { required: true }, roles: ROLES };
    const stricter = await startApp(later, { database: site.database, controllers: [FeedController] });
    expect((await stricter.browser().get('/feed', { 'x-api-key': whole.key })).outcome).toBe(
      '403 two_factor_setup_required',
    );
    expect(await stricter.get(ApiKeyService).check(whole.key)).toBeNull();
    await site.accounts.forceDelete(1);
    expect(await site.rows('api_keys')).toEqual([]);
  });

  it('is found in one query, records its use once a minute, and is not revived by that', async () => {
    const site = await startWithKeys();
    const script = await site.withKey();
    const lastUse = async () => (await site.keys.list(1))[0].lastUsedAt.getTime();
    const queries = queriesOf(site);
    travel(0);
    await times(20, () => site.keys.check(script.key));
    expect(queries.map((query) => query.split(' ')[0])).toEqual(['SELECT', 'UPDATE']);
    const first = await lastUse();
    travel(MINUTE - 1);
    queries.length = 0;
    expect((await script.get('/feed/read')).status).toBe(200);
    expect(queries).toHaveLength(1);
    expect(await lastUse()).toBe(first);
    travel(1);
    await script.get('/feed');
    expect(await lastUse()).toBe(first + MINUTE);

    travel(MINUTE);
    vi.spyOn(site.get(ApiKeyStore), 'recordUse').mockRejectedValueOnce(new Error('read-only'));
    expect((await script.get('/feed')).status).toBe(200);
    expect(site.logs).toEqual([expect.stringMatching(/could not be recorded: read-only/)]);

    travel(MINUTE);
    const { reached, release } = holdAfter(site.get(ApiKeyStore), 'find');
    const late = script.get('/feed');
    await reached;
    await site.keys.revoke(1, '1');
    release();
    await late;
    expect([(await script.get('/feed')).status, await site.rows('api_keys')]).toEqual([401, []]);
  });

  it('expires, within the longest lifetime, and is then cleaned up', async () => {
    const site = await startWithKeys({ apiKeys: { maxLifetime: '30 days', limit: 2 } });
    travel(0);
    const [hour, longest] = [await site.withKey({ expiresIn: ' 1 Hour' }), await site.withKey()];
    expect([hour, longest].map(({ apiKey }) => apiKey.expiresAt - Date.now())).toEqual([60 * MINUTE, 30 * DAY]);
    for (const [expiresIn, code] of [
      [30 * DAY + 1, 'field_long'],
      ...[0, -1, '3600', 'soon', true, ['1 day']].map((given) => [given, 'field_invalid']),
    ])
      expect(
        (await site.client.post('api-keys', { name: 'Late', expiresIn })).body.errors,
        String(expiresIn),
      ).toMatchObject([{ field: 'expiresIn', code }]);
    travel(60 * MINUTE - 1);
    expect((await hour.get('/feed')).status).toBe(200);
    travel(1);
    expect((await hour.get('/feed')).status).toBe(401);
    expect(await site.keys.list(1)).toMatchObject([{ id: 2 }]);
    await site.withKey({ expiresIn: 30 * DAY });
    expect((await site.get(CleanupService).deleteExpired()).apiKeys).toBe(1);
  });
});

describe('managing API keys', () => {
  it('needs a fresh session to create, lets no body choose the owner, and keeps to the limit in parallel', async () => {
    const site = await startWithKeys({ apiKeys: { limit: 3 } });
    const create = (body) => site.client.post('api-keys', { name: 'Script', ...body });
    const other = await site.withKey({}, (await site.createUser({ email: 'grace@example.org' })).id);
    for (const body of [{ userId: 2 }, { name: ' ' }, { name: 'x'.repeat(65) }, { permissions: 'pay' }])
      expect((await create(body)).outcome).toBe('400 request_invalid');
    for (const [input, field] of [
      [{ name: 'Script', scopes: ['pay'] }, 'scopes'],
      [undefined, 'name'],
    ])
      await expect(site.keys.create(1, input)).rejects.toMatchObject({ errors: [{ field }] });
    expect((await create({ permissions: ['editor'] })).outcome).toBe('400 permission_unknown');
    expect(tally(await times(8, () => create()))).toEqual({ '201 api_key_created': 3, '409 api_key_limit': 5 });
    for (const id of [other.apiKey.id, 99, 'x'])
      expect((await site.client.send('DELETE', `api-keys/${id}`)).outcome).toBe('404 api_key_not_found');

    travel(11 * MINUTE);
    const { apiKeys } = (await site.client.get('api-keys')).body;
    expect((await site.client.send('DELETE', `api-keys/${apiKeys[0].id}`)).body.apiKeys).toHaveLength(2);
    expect((await create()).outcome).toBe('403 fresh_login_required');
    expect([await site.keys.revokeAll(1), (await other.get('/feed')).body.id]).toEqual([2, 2]);
  });

  it("outlasts a new password, but not the arrival of the address's real owner", async () => {
    const site = await startWithKeys({ registration: { activation: false } });
    const email = 'grace@example.org';
    await site.post('register', { email, password: PASSWORD });
    const [own, squatters] = [await site.withKey(), await site.withKey({}, 2)];
    await site.client.post('change-password', { currentPassword: PASSWORD, newPassword: NEW_PASSWORD });
    await site.post('request-reset', { email });
    await site.post('reset-password', { key: await site.lastKey('reset'), password: NEW_PASSWORD });
    expect([(await own.get('/feed')).status, (await squatters.get('/feed')).status]).toEqual([200, 401]);
  });
});
