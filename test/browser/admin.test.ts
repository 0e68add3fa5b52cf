import { IsOptional, IsString } from 'class-validator';
import { expect, it } from 'vitest';
import { InvitationService, RoleService } from '../../src';
import { PAGES } from '../../src/wiring/catalogs';
import { ADMIN } from '../support/admin';
import { ALL_ADMIN, DAY, EMAIL, PASSWORD } from '../support/app';
import { PHONE, axeViolations, hands, openTab, overflow, screenshot, startSite } from './support';

class Profile {
  @IsOptional() @IsString() name?: string;
}

const LONG = 'a-rather-long-address-that-somebody-really-has@a-subdomain.of-a-company.example';

async function startWithUsers(options = {}, tab = {}) {
  const site = await startSite({ ...ALL_ADMIN, usernames: true, profile: Profile, ...options }, tab);
  await site.get(RoleService).grant((await site.createUser({ email: ADMIN })).id, 'admin');
  await site.createUser({ username: 'ada', profile: { name: 'Ada Lovelace' }, emailVerified: true });
  await site.createUser({ email: LONG, status: 'pending' });
  await site.login({}, site.browser('2001:db8:85a3:8d3:1319:8a2e:370:7348', { 'user-agent': 'Firefox/140 (Linux)' }));
  await site.tryLogin({ password: 'wrong' });
  await site.page.goto('/account/admin');
  await site.page.locator('[name=email]').fill(ADMIN);
  await site.page.locator('[name=password]').fill(PASSWORD);
  await Promise.all([site.page.waitForEvent('load'), site.page.locator('.gh-form > button').first().click()]);
  return site;
}

it.each([
  ['light', { colorScheme: 'light' }],
  ['dark-phone', { ...PHONE, colorScheme: 'dark', locale: 'ar-TN' }],
])("each of the admin's pages passes axe and fits the window: %s", { timeout: 300_000 }, async (variant, tab) => {
  const shown = new Set();
  const names = PAGES.names.filter((name) => name.startsWith('admin'));
  const templates = Object.fromEntries(names.map((name) => [name, (_, standard) => shown.add(name) && standard]));
  const { page, follow, submit, get, dataSource } = await startWithUsers({ pages: { templates } }, tab);
  const past = Array.from(
    { length: 400 },
    (_, n) => `('login.${n % 7 ? 'succeeded' : 'failed'}', '{}', ${Date.now() - ((n * n) % 29) * DAY - DAY})`,
  );
  await dataSource.query(
    `INSERT INTO auth_audit (event, details, created_at) VALUES ${past.sort((a, b) => a.slice(-14).localeCompare(b.slice(-14)))}`,
  );
  await dataSource.query('UPDATE auth_audit SET id = id + 1000 WHERE created_at > ?', [Date.now() - DAY / 2]);
  await get(InvitationService).invite({ email: LONG.replace('a-', 'b-'), roles: ['editor'] }, { actorId: 1 });
  async function look(name) {
    await screenshot(page, `admin-${variant}-${name}`);
    expect.soft(await axeViolations(page), name).toEqual([]);
    expect.soft(await overflow(page), name).toBeLessThanOrEqual(0);
  }
  await page.reload();
  await look('overview');
  await page.getByText('The numbers by day').click();
  await look('numbers');
  await follow('Invitations');
  await submit('Send invitation', { 'Email address': 'nonsense' });
  await look('invitations');
  await follow('Users');
  await look('users');
  await follow(EMAIL);
  await submit('Clear failed logins');
  await look('user');
  await submit('Delete');
  await look('confirm');
  await page.goto('/account/admin/audit?user=2');
  await look('audit');
  await page.goto('/account/admin/user?id=2');
  await submit('Impersonate');
  await look('impersonating');
  expect([...shown].sort()).toEqual(names.sort());
});

it('an admin finds a user, confirms, changes and impersonates them, and invites another, without scripts', async () => {
  const site = await startWithUsers({}, { javaScriptEnabled: false });
  const { page, follow, submit, heading, notice } = site;
  await follow('Users');
  await submit('Find', { 'Start of address or name, or id': 'AD' });
  expect(await page.locator('tbody tr').count()).toBe(1);
  await follow(EMAIL);
  await site.dataSource.query('UPDATE auth_sessions SET methods = NULL');
  await submit('Disable');
  expect(await heading()).toBe("Confirm it's you");
  await submit('Continue', { Password: PASSWORD });
  await submit('Disable');
  await follow('Cancel');
  expect([await heading(), (await site.accounts.findById(2)).status]).toEqual([EMAIL, 'active']);
  await page.getByLabel('editor').check();
  await submit('Save roles');
  expect([await notice(), (await site.accounts.findById(2)).roles]).toEqual(['The roles have been saved.', ['editor']]);

  await submit('Impersonate');
  await page.goto('/members');
  expect(await heading()).toBe(`Welcome, ${EMAIL}`);
  await page.goto('/account');
  await submit('Back to my own account');
  await follow(EMAIL);
  await submit('Disable');
  await submit('Disable');
  expect(await site.tryLogin()).toBe('403 account_disabled');

  await follow('Invitations');
  await page.getByLabel('editor').check();
  await submit('Send invitation', { 'Email address': 'grace@example.org' });
  const guest = await openTab();
  await guest.goto((await site.mails('invitation'))[0].link);
  await hands(guest).submit('Accept your invitation', { Password: PASSWORD, 'Repeat the password': PASSWORD });
  expect(await hands(guest).notice()).toContain('Your account is ready');
  expect((await site.accounts.findByEmail('grace@example.org')).roles).toEqual(['editor']);
});
