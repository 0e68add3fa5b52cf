import { describe, expect, it } from 'vitest';
import { html } from '../../src';
import { EMAIL } from '../support/app';
import { PATIENCE, hands, openTab, otherSite, startSite, virtualAuthenticator, withoutAutofill } from './support';

const BUTTON = 'Log in with a passkey';

/** A user who has added a passkey and logged out, on a page that starts no ceremony. */
async function startWithPasskey(options = {}) {
  const site = await startSite({ passkeys: true, emailLogin: true, ...options });
  const device = await virtualAuthenticator(site.page);
  await site.createUser();
  await site.page.goto('/account');
  await site.logIn();
  await site.page.locator('a[href="/account/passkeys"]').click();
  await site.submit('Add a passkey');
  expect(await site.notice()).toBe('Your passkey has been added.');
  await site.page.context().clearCookies();
  return { ...site, device };
}

const sessionOf = async ({ page }) => (await (await page.request.get('/orders')).json()).session;

describe('a passkey', () => {
  it('logs in by the button with no address typed, and is then renamed and removed', async () => {
    const site = await startWithPasskey();
    const { page } = site;
    await withoutAutofill(page);
    await page.goto('/members');
    await page.getByLabel('Keep me logged in').check();
    await site.submit(BUTTON);
    expect(await site.heading()).toBe(`Welcome, ${EMAIL}`);
    expect(await sessionOf(site)).toMatchObject({ methods: ['passkey'], remember: true });

    await page.goto('/account');
    await page.locator('summary', { hasText: 'Passkeys' }).click();
    expect(await page.getByLabel('Name of the passkey').inputValue()).toBe('Chrome on Linux');
    await site.submit('Rename', { 'Name of the passkey': 'Desk' });
    await site.submit('Remove');
    expect(await site.notice()).toBe('The passkey has been removed.');
    await page.context().clearCookies();
    await page.goto('/members');
    await site.submit(BUTTON);
    expect(await page.getByRole('alert').first().innerText()).toContain('That passkey was not accepted.');
  });

  it("logs in by the browser's autofill", async () => {
    const site = await startWithPasskey();
    await site.page.goto('/members', { waitUntil: 'commit' });
    await site.page.getByText(`Welcome, ${EMAIL}`).waitFor(PATIENCE);
    expect(await sessionOf(site)).toMatchObject({ methods: ['passkey'], remember: false });
  });

  it('that autofill is waiting for leaves the button and the password working', async () => {
    const site = await startWithPasskey();
    await site.device('setAutomaticPresenceSimulation', { enabled: false });
    const waiting = () => Promise.all([site.page.waitForResponse('**/login/options'), site.page.goto('/members')]);
    await waiting();
    await site.logIn();
    expect(await sessionOf(site)).toMatchObject({ methods: ['password'] });

    await site.page.context().clearCookies();
    await waiting();
    await site.page.route('**/login/options', async (route) => {
      await site.device('setAutomaticPresenceSimulation', { enabled: true });
      await route.continue();
    });
    await site.submit(BUTTON);
    expect(await sessionOf(site)).toMatchObject({ methods: ['passkey'] });
  });

  it.each(['isBogusSignature', 'isBadUV'])(
    'is refused with %s, on a page that offers the other ways',
    async (fault) => {
      const site = await startWithPasskey();
      await Promise.all([withoutAutofill(site.page), site.device('setResponseOverrideBits', { [fault]: true })]);
      await site.page.goto('/members');
      await site.submit(BUTTON);
      expect(await site.page.getByRole('alert').first().innerText()).toContain('That passkey was not accepted.');
      expect(await site.rows('attempts')).toHaveLength(1);
      await site.follow('Log in');
      await site.logIn();
      expect(await site.heading()).toBe(`Welcome, ${EMAIL}`);
    },
  );

  it('that the device already has, or that is asked for too late, is not added', async () => {
    const site = await startWithPasskey();
    const { page } = site;
    await withoutAutofill(page);
    await page.goto('/account/passkeys');
    await site.submit(BUTTON);
    await page.getByRole('button', { name: 'Add a passkey' }).click();
    await page.getByText('That did not work').waitFor(PATIENCE);

    await site.dataSource.query('UPDATE auth_sessions SET methods = NULL');
    await site.submit('Add a passkey');
    expect(await site.heading()).toBe("Confirm it's you");
    await site.submit(BUTTON);
    expect(await site.heading()).toBe('Add a passkey');
    expect(await site.rows('passkeys')).toHaveLength(1);
  });

  it.each(['JavaScript', 'WebAuthn'])('is not offered without %s, and the other ways are', async (lacking) => {
    const site = await startSite({ passkeys: true, emailLogin: true }, { javaScriptEnabled: lacking !== 'JavaScript' });
    const { page } = site;
    await page.addInitScript(() => delete window.PublicKeyCredential);
    await site.createUser();
    await page.goto('/account/passkeys');
    const offered = await page.locator('main').innerText();
    expect([offered.includes(BUTTON), offered.includes('Log in with a code by email')]).toEqual([false, true]);
    await site.logIn();
    await site.submit('Add a passkey');
    expect(await page.locator('main').innerText()).toContain('Passkeys need JavaScript');
  });
});

describe('the link of a login mail', () => {
  it('works from webmail in the browser that asked, after a scanner has opened it elsewhere', async () => {
    const site = await startSite({ emailLogin: true }, { javaScriptEnabled: false });
    const { page } = site;
    await site.createUser();
    await page.goto('/members');
    await site.follow('Log in with a code by email');
    await site.submit('Send email', { 'Email address': EMAIL });
    const [{ link, code }] = await site.mails('email-login');
    const webmail = await otherSite(html`<a href="${link}">Open</a>`);

    const scanner = await openTab();
    await scanner.goto(webmail);
    await hands(scanner).follow('Open');
    expect(await scanner.locator('main').innerText()).toMatch(new RegExp(`Go back to that browser[^]*${code}`));
    expect(await scanner.locator('button, input').count()).toBe(0);

    await page.goto(webmail);
    await site.follow('Open');
    await site.submit('Log in');
    expect(await site.heading()).toBe(`Welcome, ${EMAIL}`);
  });
});
