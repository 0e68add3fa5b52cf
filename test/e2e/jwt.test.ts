import { createLocalJWKSet, decodeProtectedHeader, jwtVerify } from 'jose';
import { describe, expect, it } from 'vitest';
import { CleanupService, RoleService, ServiceTokenService } from '../../src';
import { DAY, MINUTE, SITE, startApp, startLoggedIn, times, travel } from '../support/app';
import { on, optionsFile } from '../tools/cli/gatehouse';

const [NEW_KEY, OTHER_KEY] = ['a new key of 32 characters or more', 'some other key of 32 characters or more'];
const OPTIONS = { jwt: { audience: 'orders' }, session: { bearer: true, lifetime: '30 days' } };

const kidOf = (token) => decodeProtectedHeader(token).kid;

/** `other` starts another instance on the same database, where the same session is good. */
async function start(options = {}) {
  const first = await startLoggedIn({ ...OPTIONS, ...options });
  const headers = { authorization: `Bearer ${first.client.cookies.get('gatehouse_session')}` };
  function using(site) {
    const jwks = async () => (await site.browser().get('jwks')).body;
    const ask = () => site.post('jwt', undefined, headers);
    return {
      ...site,
      headers,
      ask,
      jwks,
      token: async () => (await ask()).body.token,
      kids: async () => (await jwks()).keys.map(({ kid }) => kid),
      verify: async (token) =>
        (await jwtVerify(token, createLocalJWKSet(await jwks()), { issuer: SITE.url, audience: 'orders' })).payload,
      other: async (more = {}) => using(await startApp({ ...OPTIONS, ...more }, { database: first.database })),
    };
  }
  return using(first);
}

describe('a JWT', () => {
  it("names the session's user, outlives the logout by its lifetime, and opens nothing of ours", async () => {
    const claims = async ({ email }, { id }) => ({ email, sid: id, sub: 'root', roles: ['admin'], exp: 9e9 });
    const site = await start({ roles: { admin: [], editor: [] }, jwt: { audience: [' orders', 'billing'], claims } });
    await site.get(RoleService).grant(1, 'editor');
    travel(0);
    const { body, headers } = await site.client.post('jwt');
    const { token, expiresAt } = body;
    const iat = Math.floor(Date.now() / 1000);
    expect([expiresAt, headers.get('cache-control')]).toEqual([new Date((iat + 300) * 1000).toISOString(), 'no-store']);
    expect(await site.verify(token)).toEqual({
      iss: SITE.url,
      aud: ['orders', 'billing'],
      sub: '1',
      iat,
      exp: iat + 300,
      roles: ['editor'],
      email: site.user.email,
      sid: 1,
    });
    const { keys } = await site.jwks();
    expect(decodeProtectedHeader(token)).toEqual({ alg: 'ES256', typ: 'JWT', kid: keys[0].kid });
    expect(keys.flatMap(Object.keys)).toEqual(['kty', 'crv', 'x', 'y', 'kid', 'alg', 'use']);
    expect((await site.rows('signing_keys'))[0].sealed_key).toMatch(/^v1(\.[\w-]+){3}$/);

    for (const path of ['/orders', 'jwt'])
      for (const sent of [{ authorization: `Bearer ${token}` }, { cookie: `gatehouse_session=${token}` }])
        expect((await site.post(path, {}, sent)).outcome).toBe('401 not_logged_in');
    expect((await site.client.post('jwt', {}, { origin: 'https://evil.test' })).outcome).toBe('403 cross_site_request');
    await site.client.post('logout');
    expect((await site.ask()).outcome).toBe('401 not_logged_in');
    expect((await site.verify(token)).sub).toBe('1');
    travel(5 * MINUTE);
    await expect(site.verify(token)).rejects.toMatchObject({ code: 'ERR_JWT_EXPIRED' });
  });
});

describe('signing keys', () => {
  it('are shared by instances, also when all want the first at once', async () => {
    const site = await start();
    const other = await site.other();
    const tokens = await times(10, (index) => [site, other][index % 2].token());
    expect([...new Set(tokens.map(kidOf))]).toEqual(await other.kids());
    const rotations = await times(4, (index) => [site, other][index % 2].get(ServiceTokenService).rotate());
    expect(await site.kids()).toEqual(expect.arrayContaining(rotations.map(({ kid }) => kid)));
    expect(await site.rows('signing_keys')).toHaveLength(5);
  });

  it('are published before they sign, and until their last token has expired', async () => {
    const site = await start({ jwt: { audience: 'orders', lifetime: '1 hour' } });
    const shorter = await site.other();
    travel(0);
    const old = kidOf(await shorter.token());
    const { json } = await on(site, ['jwt', 'rotate', '--json'], { env: { GATEHOUSE_SITE_KEY: SITE.key } });
    expect(await site.kids()).toEqual([json.kid, old]);
    travel(15 * MINUTE - 1);
    const last = await site.token();
    expect(kidOf(last)).toBe(old);
    travel(1);
    expect([kidOf(await site.token()), kidOf(await shorter.token())]).toEqual([json.kid, json.kid]);

    travel(59 * MINUTE);
    await shorter.get(CleanupService).deleteExpired();
    expect((await shorter.verify(last)).sub).toBe('1');
    travel(2 * MINUTE);
    expect(await site.kids()).toEqual([json.kid]);
    await shorter.get(CleanupService).deleteExpired();
    expect(await site.rows('signing_keys')).toHaveLength(1);
  });

  it('are all replaced at once after a leak, and only with the site key of the app', async () => {
    const site = await start();
    const leaked = await site.token();
    const rotate = (flags, key?) =>
      on(site, ['jwt', 'rotate', '--json', ...flags], { env: { GATEHOUSE_SITE_KEY: key } });
    expect((await rotate(['--now'])).json.error.code).toBe('site_key_needed');
    expect((await rotate(['--now'], OTHER_KEY)).json.error.code).toBe('site_key_doubtful');
    for (const flags of [
      ['--notice', 'soon'],
      ['--notice', '1 day', '--now'],
    ])
      expect((await rotate(flags, SITE.key)).code).toBe(2);
    expect(await site.kids()).toEqual([kidOf(leaked)]);

    travel(0);
    const planned = await rotate(['--notice', ' 1 Day ', '--options', optionsFile(OPTIONS)]);
    expect(Date.parse(planned.json.signsFrom)).toBe(Date.now() + DAY);
    const { json } = await rotate(['--now'], SITE.key);
    expect([await site.kids(), kidOf(await site.token())]).toEqual([[json.kid], json.kid]);
    await expect(site.verify(leaked)).rejects.toMatchObject({ code: 'ERR_JWKS_NO_MATCHING_KEY' });
  });

  it('follow a rotation of site.key, and an instance that is a step behind does not undo that', async () => {
    const site = await start();
    const kid = kidOf(await site.token());
    await site.other({ site: { key: NEW_KEY, previousKeys: [SITE.key] } });
    const behind = await site.other({ site: { previousKeys: [NEW_KEY] } });
    const done = await site.other({ site: { key: NEW_KEY } });
    expect([kidOf(await behind.token()), kidOf(await done.token())]).toEqual([kid, kid]);
    expect(done.logs).toEqual([]);
  });

  it('sign nothing under a wrong site.key, and start afresh once the right one is given up', async () => {
    const site = await start();
    const before = await site.token();
    const wrong = await site.other({ site: { key: OTHER_KEY } });
    expect((await wrong.ask()).outcome).toBe('503 system_error');
    expect([wrong.logs.at(-1), await wrong.kids()]).toEqual([
      expect.stringMatching(/No token can be signed.*forget-key/),
      [kidOf(before)],
    ]);

    for (const change of ['rotate', 'replaceKeys'])
      await expect(wrong.get(ServiceTokenService)[change]()).rejects.toMatchObject({ code: 'system_error' });
    expect(await site.kids()).toEqual([kidOf(before)]);

    await on(site, ['forget-key']);
    const afresh = await site.other({ site: { key: OTHER_KEY } });
    const after = await times(4, afresh.token);
    expect(await afresh.kids()).toEqual([kidOf(after[0]), kidOf(before)]);
    for (const token of [before, ...after]) expect((await afresh.verify(token)).sub).toBe('1');
    expect(afresh.logs).toEqual([expect.stringContaining('a new one signs')]);
  });
});
