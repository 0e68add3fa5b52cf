import { describe, expect, it } from 'vitest';
import { html } from '../../../src';
import { EMAIL, MINUTE, NEW_PASSWORD, PASSWORD, travel } from '../../support/app';
import { OWN_LOGIN, startOwnLogin } from '../../support/own-login';
import { appCode, startOnAccountPage, startPages, visitor } from './support';

const HEADING = "Confirm it's you";

/** Sends a page's one form, with all that it holds. */
const send = (browser, page, typed) =>
  browser.submit(page.actions[0], {
    ...Object.fromEntries(
      page
        .tags('input')
        .filter(({ name }) => name)
        .map(({ name, value = '' }) => [name, value]),
    ),
    ...typed,
  });

describe(HEADING, () => {
  it('stands before a route of the host that needs a fresh session, and leads back', async () => {
    const site = await startPages({ session: { concurrent: true } }, OWN_LOGIN);
    await site.createUser();
    await site.logIn({ remember: 'on' });
    travel(10 * MINUTE);
    const { location } = await site.open('/payout?to=a%26b');
    const page = await site.open(location);
    expect([page.heading, page.input('email')]).toMatchObject([HEADING, { value: EMAIL, readonly: '' }]);

    const refused = await send(site, page, { password: 'wrong' });
    expect([refused.status, refused.heading, (await site.rows('attempts')).length]).toEqual([401, HEADING, 2]);
    const done = await send(site, refused, { password: PASSWORD });
    expect([done.location, done.setCookie()]).toEqual(['/payout?to=a%26b', expect.stringContaining('Expires=')]);
    expect([(await site.open(done.location)).body, (await site.rows('sessions')).length]).toEqual([{ id: 1 }, 1]);
    expect((await site.open(location)).location).toBe('/payout?to=a%26b');
  });

  it('confirms that user alone, with the second factor too', async () => {
    const site = await startOnAccountPage({}, OWN_LOGIN);
    await site.createUser({ email: 'eve@example.org', password: NEW_PASSWORD });
    const secret = (await site.submit('two-factor/setup', { password: PASSWORD })).input('secret').value;
    await site.submit('two-factor/enable', { code: appCode(secret) });
    travel(10 * MINUTE);
    const page = await site.open((await site.open('/payout')).location);
    expect((await send(site, page, { email: 'eve@example.org', password: NEW_PASSWORD })).status).toBe(401);
    const step = await send(site, page, { password: PASSWORD });
    expect((await site.open('/payout')).status).toBe(303);
    expect((await send(site, step, { code: appCode(secret) })).location).toBe('/payout');
    expect((await site.open('/payout')).status).toBe(200);
  });

  it('is an ordinary login once the session has ended', async () => {
    const site = await startOnAccountPage({}, OWN_LOGIN);
    travel(10 * MINUTE);
    const { location } = await site.open('/payout');
    const page = await site.open(location);
    travel(30 * MINUTE);
    expect((await site.open(location)).heading).toBe('Log in');
    expect((await send(site, page, { password: PASSWORD })).location).toBe('/payout');
  });

  it('comes before a form that strict would refuse, and after one that it has refused', async () => {
    const site = await startOnAccountPage({ strict: true });
    travel(10 * MINUTE);
    const confirmFor = (path) => `/account/login?next=${encodeURIComponent(path)}&confirm=1`;
    for (const page of ['change-password', 'change-email', 'delete-account']) {
      for (const reply of [await site.open(page), await site.submit(page, { password: PASSWORD })]) {
        expect(reply.location).toBe(confirmFor(`/account/${page}`));
      }
    }
    for (const form of ['sessions', 'logout-all'])
      expect((await site.submit(form, { id: '2' })).location).toBe(confirmFor('/account'));
    for (const page of ['/account', 'two-factor/setup']) expect((await site.open(page)).status).toBe(200);
  });

  it('gives way to the error where there is no login page', async () => {
    const site = await startOwnLogin({ strict: true, routes: { disable: ['login'] } });
    await site.createUser();
    const browser = visitor(site.browser());
    await site.sso(browser.client);
    travel(10 * MINUTE);
    expect(await browser.open('delete-account')).toMatchObject({
      status: 403,
      alert: 'Please log in again to continue.',
      actions: [],
    });
  });
});

it("an account with no password is asked for none, confirms by the host's button, and sets one", async () => {
  const login = (page, standard) => html`${standard}<a href="/sso">Company login</a>`;
  const site = await startOwnLogin({ pages: { templates: { login } } });
  await site.accounts.create({ email: EMAIL });
  const { client, open, follow } = visitor(site.browser());
  await site.sso(client);
  expect((await open('/account')).words).toContain('Password Not set Set a password');
  for (const page of ['change-email', 'delete-account', 'two-factor/setup']) {
    expect([(await open(page)).status, (await open(page)).input('password')]).toEqual([200, undefined]);
  }

  travel(10 * MINUTE);
  const confirm = await open((await open('two-factor/setup')).location);
  expect([confirm.heading, confirm.actions, confirm.links.at(-1)]).toEqual([HEADING, [], '/sso']);
  await site.sso(client);
  const form = await open('change-password');
  expect([form.heading, form.input('currentPassword')]).toEqual(['Set a password', undefined]);
  expect((await follow('change-password', { newPassword: PASSWORD })).words).toContain('Change password');
  await site.login();
});

it('with strict, any refused login offers a new activation mail', async () => {
  const { logIn } = await startPages({ strict: true });
  expect((await logIn()).links).toContain('/account/resend-activation');
});
