import { IsOptional, MaxLength } from 'class-validator';
import { describe, expect, it } from 'vitest';
import { html } from '../../src';
import { EMAIL, NEW_PASSWORD, PASSWORD } from '../support/app';
import { ELSEWHERE, appCode } from '../web/pages/support';
import { PATIENCE, otherSite, startSite } from './support';

class Profile {
  @IsOptional() @MaxLength(10) name?: string;
}

describe.each([
  ['with JavaScript', true],
  ['without JavaScript', false],
])('%s', (_, javaScriptEnabled) => {
  it('a visitor registers, resets, changes and deletes an account', async () => {
    const { page, submit, follow, logIn, heading, notice, mails, origin } = await startSite({}, { javaScriptEnabled });
    const openMail = async (kind) => page.goto((await mails(kind)).at(-1).link);
    const referrers = new Set();
    page.on('request', (request) => referrers.add(request.headers().referer ?? `${origin}/`));

    await page.goto('/account');
    await follow('Create an account');
    // An address that a browser's own check would refuse.
    const email = 'josé@example.org';
    await submit('Create an account', { 'Email address': email, Password: PASSWORD, 'Repeat the password': 'other' });
    expect(await page.locator(':focus').getAttribute('name')).toBe('repeatPassword');
    await submit('Create an account', { Password: PASSWORD, 'Repeat the password': PASSWORD });
    expect(await heading()).toBe('Check your email');
    await openMail('activation');
    await submit('Activate account');
    expect(await notice()).toBe('Your account is now active.');

    await follow('Forgotten your password?');
    await submit('Send email', { 'Email address': email });
    await openMail('reset');
    await submit('Save', { 'New password': NEW_PASSWORD, 'Repeat the password': NEW_PASSWORD });
    await logIn(NEW_PASSWORD, email);

    const passwords = { 'Current password': NEW_PASSWORD, 'New password': PASSWORD, 'Repeat the password': PASSWORD };
    await follow('Change password');
    await submit('Change password', passwords);
    expect(await notice()).toBe('Your password has been changed.');
    await follow('Change email address');
    await submit('Change email address', { 'New email address': EMAIL, 'Current password': PASSWORD });
    await openMail('confirm-email');
    await submit('Confirm address');
    await submit('Log out');
    await logIn();
    await follow('Delete account');
    await submit('Delete account', { 'Current password': PASSWORD });
    expect(await notice()).toBe('Your account has been deleted.');
    expect([...referrers]).toEqual([`${origin}/`]);
  });

  it('a user opens rows of the account page, and confirms a stale session to end another', async () => {
    const site = await startSite(
      { strict: true, profile: Profile, session: { concurrent: true } },
      { javaScriptEnabled },
    );
    const { page, submit, logIn, heading, notice } = site;
    await site.createUser();
    const phone = await site.login();
    await page.goto('/account');
    await logIn();
    expect(await page.locator('input:visible').count()).toBe(0);
    await page.getByText('Edit').click();
    await submit('Save', { 'Name optional': 'Augusta Ada King' });
    expect([await page.getByText('This value is too long.').isVisible(), await heading()]).toEqual([
      true,
      'Your account',
    ]);
    await submit('Save', { 'Name optional': 'Ada' });
    expect(await page.locator('summary').first().innerText()).toContain('Ada');

    async function endPhone() {
      await page.locator('summary', { hasText: 'Logged-in devices' }).press('Enter');
      await Promise.all([page.waitForEvent('load'), page.getByRole('listitem').getByRole('button').click()]);
    }
    await site.dataSource.query('UPDATE auth_sessions SET created_at = created_at - 600000');
    await endPhone();
    expect(await heading()).toBe("Confirm it's you");
    await submit('Continue', { Password: PASSWORD });
    await endPhone();
    expect([await notice(), (await phone.get('me')).status]).toEqual(['That device has been logged out.', 401]);
    expect(await page.getByText('This device').isVisible()).toBe(true);
  });

  it('a user who must enrol does so, and then logs in with a recovery code', async () => {
    const site = await startSite({ twoFactor: { required: true } }, { javaScriptEnabled });
    const { page, submit, follow, logIn, heading } = site;
    await site.createUser();
    await page.goto('/members');
    await logIn();
    await submit('Continue', { 'Current password': PASSWORD });
    await submit('Continue', { Code: appCode(await page.locator('code').innerText()) });
    const codes = await page.getByRole('listitem').allInnerTexts();
    const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Download').click()]);
    expect((await (await download.createReadStream()).toArray()).join('')).toContain(codes.join('\n'));
    await follow('Continue');
    expect(await heading()).toBe(`Welcome, ${EMAIL}`);

    await page.context().clearCookies();
    await page.goto('/members');
    await logIn();
    await submit('Continue', { Code: codes[0] });
    expect(await heading()).toBe(`Welcome, ${EMAIL}`);
  });

  // Browsers send Sec-Fetch-Site to localhost, as to https, but not to other plain http sites.
  it.each(['localhost', 'shop.test'])('a link from another site reaches a members page on %s', async (hostname) => {
    const { page, origin, createUser, logIn, heading } = await startSite({}, { hostname, javaScriptEnabled });
    await createUser();
    const blog = await otherSite(html`<a href="${origin}/members?from=blog">Shop</a>`);
    const arrive = async (url) => {
      await page.goto(blog);
      await page.getByText('Shop').click();
      await page.waitForURL(url);
    };
    await arrive(/again=1/);
    await logIn();
    expect(page.url()).toBe(`${origin}/members?from=blog`);
    expect((await page.context().cookies()).find(({ name }) => name === 'gatehouse_session').sameSite).toBe('Strict');

    await arrive(`${origin}/members?from=blog`);
    expect(await heading()).toBe(`Welcome, ${EMAIL}`);
  });
});

describe('another site', () => {
  it('cannot be made the return address', async () => {
    const { page, origin, createUser, logIn } = await startSite();
    await createUser();
    await page.goto('/account/login?next=//evil.test');
    await logIn();
    expect(page.url()).toBe(`${origin}/account`);
    for (const next of ELSEWHERE) {
      await page.goto(`/account/login?next=${encodeURIComponent(next)}`);
      expect(page.url()).toBe(`${origin}/account`);
    }
  });

  it('cannot log a visitor in, or frame a page', async () => {
    const { page, origin, createUser, submit } = await startSite();
    await createUser();
    const markup = html`<iframe src="${origin}/account/login"></iframe>
      <form method="post" action="${origin}/account/login">
        <input name="email" value="${EMAIL}" /><input name="password" value="${PASSWORD}" /><button>Go</button>
      </form>`;
    await page.goto(await otherSite(markup));
    await expect.poll(() => page.faults.join(), PATIENCE).toContain('frame-ancestors');
    page.faults.length = 0;
    await submit('Go');
    expect(await page.getByRole('alert').innerText()).toContain('came from another site');
    expect(await page.context().cookies()).toEqual([]);
  });
});
