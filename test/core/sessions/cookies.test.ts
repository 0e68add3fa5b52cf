import { TOTP } from 'otpauth';
import { describe, expect, it, vi } from 'vitest';
import { SessionService } from '../../../src';
import { AttemptStore } from '../../../src/core/blocking/attempt.store';
import { SessionStore } from '../../../src/core/sessions/session.store';
import { DAY, EMAIL, PASSWORD, startLoggedIn, travel } from '../../support/app';
import { visitor } from '../../web/pages/support';

const tokenOf = (client) => client.cookies.get('gatehouse_session');
const holding = (...tokens) => ({ cookie: tokens.map((token) => `gatehouse_session=${token}`).join('; ') });

describe('a browser with several cookies of our name', () => {
  it('is logged in by whichever is good, and that one is renewed', async () => {
    const site = await startLoggedIn();
    const token = tokenOf(await site.login({ remember: true }));
    for (const headers of [holding('stale', token), holding(token, 'stale'), holding('', 'a', token, 'b')]) {
      expect((await site.browser().get('me', headers)).status).toBe(200);
      expect((await site.browser().get('/account/login', headers)).headers.get('location')).toBe('/account');
      const request = { headers };
      expect((await site.get(SessionService).current(request)).user.email).toBe(EMAIL);
      expect(site.get(SessionService).tokenOf(request)).toBe(token);
    }
    travel(20 * DAY);
    expect((await site.browser().get('me', holding('a', token, 'b'))).setCookie()).toContain(token);
  });

  it('costs five look-ups at most', async () => {
    const site = await startLoggedIn();
    const find = vi.spyOn(site.get(SessionStore), 'find');
    const stale = Array.from({ length: 100 }, (_, index) => `stale${index}`);
    expect((await site.browser().get('me', holding(...stale, tokenOf(site.client)))).status).toBe(200);
    expect(find).toHaveBeenCalledTimes(5);
  });

  it.each([
    ['logout', {}, 0],
    ['logout-all', {}, 0],
    ['login', { email: EMAIL, password: PASSWORD }, 1],
  ])('has each session ended by %s', async (route, body, left) => {
    const site = await startLoggedIn({ session: { concurrent: true } });
    await site.createUser({ email: 'bob@example.org' });
    const headers = holding(tokenOf(await site.login({ email: 'bob@example.org' })), tokenOf(site.client));
    expect((await site.post(route, body, headers)).status).toBe(200);
    expect((await site.browser().get('me', headers)).status).toBe(401);
    expect(await site.rows('sessions')).toHaveLength(left);
  });

  it('is still known as a device', async () => {
    const site = await startLoggedIn();
    const cookie = `gatehouse_device=stale; gatehouse_device=${site.client.cookies.get('gatehouse_device')}`;
    await site.post('login', { email: EMAIL, password: PASSWORD }, { cookie });
    expect(site.events.at(-1)).toMatchObject({ name: 'login.succeeded', newDevice: false });
  });
});

describe('the recovery codes arrive', () => {
  async function startEnrolling(options = {}) {
    const site = await startLoggedIn(options);
    const { secret } = (await site.client.post('two-factor/setup', { password: PASSWORD })).body;
    return { ...site, code: new TOTP({ secret }).generate() };
  }
  const breakTokens = (site) =>
    site.dataSource.query("CREATE TRIGGER no BEFORE UPDATE ON auth_sessions BEGIN SELECT RAISE(FAIL, 'no'); END");

  it('when the token cannot be replaced, and the old token dies', async () => {
    const { client, code, ...site } = await startEnrolling();
    await breakTokens(site);
    expect((await client.post('two-factor/enable', { code })).body.recoveryCodes).toHaveLength(10);
    expect((await client.get('me')).status).toBe(401);
    expect(site.logs).toEqual([expect.stringContaining('got no new token, and was ended')]);
  });

  it("when the guess's place cannot be given back", async () => {
    const { client, code, ...site } = await startEnrolling();
    vi.spyOn(site.get(AttemptStore), 'remove').mockRejectedValue(new Error('away'));
    expect((await client.post('two-factor/enable', { code })).body.recoveryCodes).toHaveLength(10);
  });

  it("on the page, when the host's template fails as well", async () => {
    const templates = { 'new-recovery-codes': () => Promise.reject(new Error('broken')) };
    const { client, code, ...site } = await startEnrolling({ pages: { templates } });
    await breakTokens(site);
    expect((await visitor(client).submit('two-factor/enable', { code })).tags('code')).toHaveLength(10);
  });
});
