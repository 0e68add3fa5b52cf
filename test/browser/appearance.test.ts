import { IsBoolean, IsIn, IsInt, IsOptional, IsString, MaxLength } from 'class-validator';
import { describe, expect, it } from 'vitest';
import { ApiKeyService, InvitationService, MessageService, RoleService } from '../../src';
import { PAGES } from '../../src/wiring/catalogs';
import { ALL_LOGINS, EMAIL, PASSWORD } from '../support/app';
import { Authenticator, addPasskey } from '../support/authenticator';
import { startProvider } from '../support/providers';
import { appCode } from '../web/pages/support';
import {
  PATIENCE,
  PHONE,
  axeViolations,
  overflow,
  screenshot,
  startSite,
  virtualAuthenticator,
  withoutAutofill,
} from './support';

class Profile {
  @IsOptional() @IsString() name?: string;
  @IsOptional() @IsInt() age?: number;
  @IsOptional() @IsIn(['red', 'blue']) team?: string;
  @IsOptional() @MaxLength(500) about?: string;
  @IsBoolean() newsletter: boolean;
}

/** Goes through every page, in any language, and calls `look` at each. */
async function tour({ page, mails, login, tryLogin, accounts, dataSource, provider, get }, look) {
  async function send(fields) {
    for (const [name, value] of Object.entries(fields)) await page.locator(`[name="${name}"]`).fill(value);
    await Promise.all([page.waitForEvent('load'), page.locator('.gh-form > button').first().click()]);
  }
  async function open(...paths) {
    for (const path of paths) {
      await page.goto(`/account/${path}`);
      await look(path.replace(/=.*/, '').replace(/[/?]/, '-') || 'account');
    }
  }
  await open(
    'resend-activation',
    'forgot-password',
    'reset-password?key=a',
    'confirm-email?key=a',
    'activate',
    'register',
  );
  await send({ email: EMAIL, password: 'qwertyuiop', repeatPassword: 'qwertyuiop' });
  await look('register-refused');
  await send({ password: PASSWORD, repeatPassword: PASSWORD });
  await look('check-email');
  const [mail] = await mails();
  await page.goto(mail.link);
  await send({});
  await look('login');
  await send({ email: EMAIL, password: PASSWORD });
  await tryLogin({ password: 'wrong' }, '2001:db8:85a3:8d3:1319:8a2e:370:7348');
  await login();
  await accounts.update(1, { username: 'ada', profile: { name: 'Ada Lovelace', team: 'red' } });
  await open('passkeys');
  await send({ name: 'The key on my key ring, which is a blue one' });
  await get(RoleService).grant(1, 'clerk');
  await open('api-keys');
  await page.locator('[name=expiresIn]').selectOption('90 days');
  await page.locator('[type=checkbox]').first().check();
  await send({ name: 'Nightly export' });
  await look('new-api-key');
  expect(await get(ApiKeyService).check(await page.locator('code').innerText())).toMatchObject({
    apiKey: { permissions: ['orders:read'] },
  });
  const viaProvider = async (url) => page.goto((await provider.approve(url)).url);
  const leave = async (method, path) => page.request.fetch(path, { method, maxRedirects: 0 });
  await viaProvider((await (await leave('POST', '/auth/oauth/acme/link')).json()).url);
  await page.waitForURL('/account');
  await open('');
  for (const row of await page.locator('summary').all()) await row.click();
  await look('account-open');
  await dataSource.query('UPDATE auth_sessions SET methods = NULL');
  await page.goto('/account/login?confirm=1');
  await look('confirm');
  await open('change-password', 'change-email', 'delete-account', 'two-factor/setup');
  await send({ password: PASSWORD });
  await look('two-factor-enable');
  await send({ code: appCode(await page.locator('code').innerText()) });
  await look('new-recovery-codes');
  await page.goto('/account');
  await look('account-two-factor');
  await open('two-factor/disable', 'two-factor/recovery-codes', 'logout');
  await send({});
  await send({ email: EMAIL, password: PASSWORD });
  await send({ code: '12' });
  await look('two-factor-login');
  await get(InvitationService).invite({ email: 'grace@example.org' });
  await open(`accept-invitation?key=${(await mails('invitation'))[0].key}`);
  await open('passkeys/login', 'email-login/request');
  await send({ email: EMAIL });
  await look('email-login');
  await open('email-login?code=12345678&for=another');
  Object.assign(provider.person, { id: '1002' });
  await viaProvider((await leave('GET', '/auth/oauth/acme')).headers().location);
  await look('oauth-email-taken');
  Object.assign(provider.person, { verified: false });
  await viaProvider((await leave('GET', '/auth/oauth/acme')).headers().location);
  await look('oauth-register');
  await send({});
  await look('oauth-code');
  for (const { kind, html } of [mail, ...(await mails('email-login'))]) {
    await page.goto('about:blank');
    await page.setContent(html);
    await look(`mail-${kind}`);
  }
}

describe('every page', () => {
  it.each([
    ['light', { colorScheme: 'light' }],
    ['dark', { colorScheme: 'dark' }],
    ['phone', { ...PHONE, locale: 'de-DE' }],
    ['rtl', { ...PHONE, locale: 'ar-TN', colorScheme: 'dark' }],
  ])('passes axe and fits the window: %s', { timeout: 300_000 }, async (variant, tab) => {
    const shown = new Set();
    const note = ({ name }, standard) => shown.add(name) && standard;
    const pages = { templates: Object.fromEntries(PAGES.names.map((name) => [name, note])) };
    const provider = await startProvider('openid');
    const oauth = { providers: { acme: provider.options, other: { ...provider.options, label: 'Example Corp' } } };
    const site = await startSite(
      {
        ...ALL_LOGINS,
        invitations: true,
        apiKeys: true,
        roles: { clerk: ['orders:read', 'orders:write'] },
        oauth,
        profile: Profile,
        pages,
        password: { minScore: 3 },
        session: { concurrent: true },
      },
      tab,
    );
    const { page } = site;
    await Promise.all([virtualAuthenticator(page), withoutAutofill(page)]);
    await tour({ ...site, provider }, async (name) => {
      await screenshot(page, `${variant}-${name}`);
      expect.soft(await axeViolations(page), name).toEqual([]);
      expect.soft(await overflow(page), name).toBeLessThanOrEqual(0);
      expect.soft(await page.locator('body').innerText(), name).not.toMatch(/\b(page|event|mail)_\w+|\{\w+\}/);
      expect.soft(await page.locator('html').getAttribute('dir'), name).toBe(variant === 'rtl' ? 'rtl' : 'ltr');
    });
    // The admin's are in one language, and have a tour of their own.
    expect([...shown].sort()).toEqual(PAGES.names.filter((name) => !name.startsWith('admin')).sort());
  });
});

describe('the account page', () => {
  it('fits a phone in every language', { timeout: 300_000 }, async () => {
    const site = await startSite({ passkeys: true, session: { concurrent: true } }, PHONE);
    await site.createUser();
    await addPasskey(await site.login(), new Authenticator({ origin: site.origin }));
    await site.page.goto('/account');
    await site.logIn();
    let language;
    await site.page.route('**/account', async (route) => {
      const headers = { ...(await route.request().allHeaders()), 'accept-language': language };
      await route.fulfill({ response: await route.fetch({ url: `${site.url}/account`, headers }) });
    });
    for (language of site.get(MessageService).languages) {
      await site.page.reload();
      expect(await site.page.locator('html').getAttribute('lang')).toBe(language);
      await site.page.locator('summary').first().click();
      expect.soft(await overflow(site.page), language).toBeLessThanOrEqual(0);
    }
  });
});

describe("a host's accent", () => {
  it.each([
    ['light', 'rgb(124, 45, 18)'],
    ['dark', 'rgb(196, 161, 148)'],
  ])('colours the buttons, readably, in a %s page', async (colorScheme, color) => {
    const { page } = await startSite({ pages: { colors: { accent: '#7c2d12' } } }, { colorScheme });
    await page.goto('/account/login');
    const background = () => page.locator('.gh-button').evaluate((button) => getComputedStyle(button).backgroundColor);
    await expect.poll(background, PATIENCE).toBe(color);
    expect(await axeViolations(page)).toEqual([]);
  });
});
