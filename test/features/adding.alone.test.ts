import { beforeEach, expect, it, vi } from 'vitest';
import { AuthError, ERROR_STATUS } from '../../src';
import { WaysIn } from '../../src/core/login/ways-in';
import { UserStore } from '../../src/core/users/user.store';
import { EMAIL, MINUTE, NEW_PASSWORD, PASSWORD, startApp, travel } from '../support/app';
import { startOnAccountPage, startPages } from '../web/pages/support';
import { badges } from './badges';

vi.mock('../../src/features.ts', async (original) => ({
  FEATURES: [...(await original()).FEATURES, (await import('./badges')).badgeLogin],
}));

beforeEach(() => badges.clear());

it('a feature that is off adds no route, row or button', async () => {
  const site = await startOnAccountPage();
  expect((await site.post('badge', { badge: 'b1' })).status).toBe(404);
  expect((await site.open('/account')).words).not.toContain('Badge');
  expect((await site.follow('logout')).words).not.toContain('badge');
});

it("a feature's option, code and first factor work as the built-in ones do", async () => {
  await expect(startApp({ badges: 'maybe' })).rejects.toThrow('badges: must be true or false');
  await expect(startApp({ routes: { disable: ['badeg'] } })).rejects.toThrow("Did you mean 'badge'?");
  expect([ERROR_STATUS.badge_incorrect, new AuthError('badge_incorrect').getStatus()]).toEqual([401, 401]);

  const site = await startApp({ badges: true, blocking: { banAfter: 1 } });
  badges.set('b1', (await site.createUser()).id);
  const client = site.browser();
  expect((await client.post('badge', { badge: 'b1' })).outcome).toBe('200 logged_in');
  expect((await client.get('/orders')).body.session.methods).toEqual(['badge']);
  expect((await client.post('badge', { badge: 'b2' })).outcome).toBe('401 badge_incorrect');
  expect(await site.tryLogin()).toBe('429 user_blocked');
});

it('a feature adds its row, and its button to logging in and to confirming', async () => {
  const site = await startPages({ badges: true, strict: true });
  await site.createUser();
  expect((await site.open('login')).words).toContain('Log in Use a badge');
  await site.logIn();
  expect((await site.open('/account')).words).toMatch(/Two-factor.*Badge None.*Logged-in devices/);
  travel(10 * MINUTE);
  expect((await site.open((await site.open('delete-account')).location)).words).toContain('Continue Use a badge');
});

it("a feature's way in goes at the first proof of the mailbox, and is not removed if it is the last", async () => {
  const site = await startApp({ badges: true, registration: { activation: false } });
  await site.post('register', { email: EMAIL, password: PASSWORD });
  badges.set('b1', 1);
  await site.post('request-reset', { email: EMAIL });
  await site.post('reset-password', { key: await site.lastKey('reset'), password: NEW_PASSWORD });
  expect(badges.size).toBe(0);

  await site.accounts.create({ email: 'bob@example.org' });
  const check = (id) => site.get(UserStore).change(id, (tx, account) => site.get(WaysIn).requireOneLeft(tx, account));
  await check(1);
  await expect(check(2)).rejects.toMatchObject({ code: 'last_login_method', status: 409 });
  badges.set('b2', 2);
  await check(2);
});
