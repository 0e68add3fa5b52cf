import { IsString } from 'class-validator';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startDemoProvider } from '../../examples/provider';
import { EMAIL, PASSWORD } from '../support/app';
import { CHALLENGE, VERIFIER } from '../support/oauth';
import { appCode } from '../web/pages/support';
import { TwoFactorService } from '../../src';
import { hands, otherSite, startSite } from './support';

const GRACE = 'grace@example.org';

/** The app is on localhost and oidc-provider on 127.0.0.1, which are two sites to a browser. */
async function startWithProvider(options = {}, { name = 'demo', entry = {}, tab = {} } = {}) {
  const { server, options: client } = await startDemoProvider(() => `${site.origin}/auth/oauth/${name}/callback`);
  onTestFinished(() => void server.close().closeAllConnections());
  const site = await startSite({ ...options, oauth: { providers: { [name]: { ...client, ...entry } } } }, tab);
  return { ...site, ...atProvider(site.page), server };
}

function atProvider(page) {
  const sees = (name) => page.getByRole('heading', { name, level: 1 }).waitFor();
  /** The click matters: redirects alone, begun on our page, would bring every cookie along. */
  async function allow(email = GRACE) {
    await sees('Demo ID');
    await page.getByLabel('Who are you?').fill(email);
    await page.getByRole('button', { name: 'Allow' }).click();
  }
  return { sees, allow };
}

describe('a login at another site', () => {
  it.for([
    ['by a redirect', {}],
    ['without scripts', { tab: { javaScriptEnabled: false } }],
    ["by Apple's form_post", { name: 'apple', entry: { scopes: 'openid email' } }],
  ])('arrives at next logged in, under the Strict cookie and our policy: %s', async ([, how]) => {
    const { page, follow, allow, sees, origin } = await startWithProvider({}, how);
    const requests = [];
    page.on('request', (request) => requests.push(`${request.method()} ${request.url().split('?')[0]}`));
    await page.goto('/members?tab=2');
    await follow('Continue with Demo ID');
    await allow();
    await sees(`Welcome, ${GRACE}`);
    expect(page.url()).toBe(`${origin}/members?tab=2`);
    expect(requests.filter((line) => line.endsWith('/account/login'))).toHaveLength(1);
    expect(requests.includes(`POST ${origin}/auth/oauth/apple/callback`)).toBe(how.name === 'apple');
    const cookies = await page.context().cookies(origin);
    expect(cookies.map(({ name, sameSite }) => `${name} ${sameSite}`).sort()).toEqual([
      'gatehouse_device Strict',
      'gatehouse_session Strict',
    ]);
  });

  it('works in two tabs, each with its own next and its own "Keep me logged in"', async () => {
    const site = await startWithProvider();
    const pages = [site.page, await site.page.context().newPage()];
    for (const [index, page] of pages.entries()) {
      await page.goto(`/members?tab=${index}`);
      await page.getByLabel('Keep me logged in').setChecked(index === 0);
      await hands(page).follow('Continue with Demo ID');
    }
    for (const [index, page] of pages.entries()) {
      await atProvider(page).allow();
      await atProvider(page).sees(`Welcome, ${GRACE}`);
      expect(page.url()).toBe(`${site.origin}/members?tab=${index}`);
      expect(Boolean((await site.rows('sessions'))[0].remember)).toBe(index === 0);
    }
  });

  it('takes a user who cancels back to the login page, and says so when the provider is down', async () => {
    const { page, follow, sees, server, origin } = await startWithProvider();
    await page.goto('/members');
    await follow('Continue with Demo ID');
    await page.getByRole('button', { name: 'Cancel' }).click();
    await sees('Log in');
    expect(page.url()).toContain(`${origin}/account/login?next=%2Fmembers`);
    await follow('Continue with Demo ID');
    server.prependListener('request', (request) => request.url === '/token' && request.socket.destroy());
    await atProvider(page).allow();
    await sees('Something went wrong');
    expect(await page.getByRole('alert').innerText()).toContain('Demo ID is not answering');
  });

  it('asks a newcomer for their details and address, and takes the mailed link from webmail', async () => {
    class Profile {
      @IsString() name;
    }
    const { page, follow, submit, allow, sees, mails } = await startWithProvider({ profile: Profile });
    await page.goto('/account/register?next=/members');
    await follow('Continue with Demo ID');
    await page.getByLabel('Vouch for this address').uncheck();
    await allow();
    await sees('Create an account');
    await submit('Continue', { 'Email address': EMAIL, Name: 'Ada' });
    await page.goto(await otherSite(`<a href="${(await mails())[0].link}">Confirm address</a>`));
    await follow('Confirm address');
    await submit('Continue');
    await sees(`Welcome, ${EMAIL}`);
  });

  it('is begun by a link on another site only after a click on ours', async () => {
    const { page, follow, heading, sees, origin } = await startWithProvider();
    await page.goto(await otherSite(`<a href="${origin}/auth/oauth/demo">Win a prize</a>`));
    await follow('Win a prize');
    expect(await heading()).toBe('Log in');
    await follow('Continue with Demo ID');
    await sees('Demo ID');
  });
});

it('an account is linked, confirms a stale session, passes the second factor to a trusted origin, and is unlinked', async () => {
  const front = await otherSite('<h1>Front end</h1>');
  const site = await startWithProvider({ site: { trustedOrigins: [front] } }, { entry: { params: {} } });
  const { page, follow, submit, allow, sees, notice } = site;
  await site.createUser();
  await page.goto('/account');
  await site.logIn();
  await page.getByRole('heading', { name: 'Linked accounts' }).click();
  await page.getByRole('button', { name: 'Link Demo ID' }).click();
  await allow();
  await sees('Your account');
  expect(await notice()).toContain('has been linked');

  const twoFactor = site.get(TwoFactorService);
  const { secret } = await twoFactor.setup(1, PASSWORD);
  const [recoveryCode] = await twoFactor.enable(1, { code: appCode(secret) });
  await page.context().clearCookies({ name: 'gatehouse_session' });
  await page.goto(`/auth/oauth/demo?next=${front}`);
  await submit('Continue', { Code: appCode(secret, 1) });
  await sees('Front end');

  await site.dataSource.query('UPDATE auth_sessions SET methods = NULL');
  await page.goto('/account');
  await page.getByRole('heading', { name: 'Linked accounts' }).click();
  await submit('Unlink');
  await sees("Confirm it's you");
  // The provider remembers this browser, and shows its page only because it is asked for a new login.
  await follow('Continue with Demo ID');
  await allow();
  await sees('Two-factor authentication');
  await submit('Continue', { Code: recoveryCode });
  await page.getByRole('heading', { name: 'Linked accounts' }).click();
  await submit('Unlink');
  expect(await notice()).toContain('has been unlinked');
  expect((await site.mails()).map(({ kind }) => kind).filter((kind) => kind.startsWith('identity'))).toHaveLength(2);
});

it('an app on another origin logs in with a challenge, and none of our pages', async () => {
  const front = await otherSite('<h1>Front end</h1>');
  const site = await startWithProvider({
    site: { trustedOrigins: [front] },
    routes: { pages: false },
    session: { bearer: true },
  });
  await site.page.goto(`/auth/oauth/demo?challenge=${CHALLENGE}&next=${front}`);
  await site.allow();
  await site.sees('Front end');
  expect(await site.page.context().cookies(site.origin)).toEqual([]);
  const code = new URL(site.page.url()).searchParams.get('code');
  expect((await site.post('oauth/exchange', { code, verifier: VERIFIER, bearer: true })).body.user.email).toBe(GRACE);
});
