import { IsString } from 'class-validator';
import { expect, it } from 'vitest';
import { EMAIL, MINUTE, travel } from '../../support/app';
import { ELSEWHERE, startPages, visitor } from '../../web/pages/support';

async function start(options = {}) {
  const site = await startPages({ emailLogin: true, ...options });
  await site.createUser(options.profile && { profile: { name: 'Ada' } });
  async function lastMail() {
    const { code, link } = (await site.mails('email-login')).at(-1);
    return { code, link: link.replace('https://shop.example', '') };
  }
  return { ...site, lastMail };
}

it('the link fills the code in for the browser that asked, which goes on to where it was going', async () => {
  const site = await start();
  expect((await site.open('login?next=/orders')).links).toContain('/account/email-login/request?next=%2Forders');
  const asked = await site.submit('email-login/request', { email: 'Ada@example.org', next: '/orders', remember: 'on' });
  expect(asked.setCookie('gatehouse_login')).toMatch(/HttpOnly.*Secure.*SameSite=Lax|SameSite=Lax.*HttpOnly/i);
  expect((await site.open(asked.location)).words).toContain(`we have sent it a code. ${EMAIL}`);
  expect((await site.submit('email-login', { code: '0' })).errorOf('code')).toContain('incorrect');

  const { link, code } = await site.lastMail();
  expect((await site.open(link)).input('code').value).toBe(code);
  expect((await site.submit('email-login', { code })).location).toBe('/orders');
  expect((await site.client.get('/orders')).body.session).toMatchObject({ methods: ['email'], remember: true });
  expect(site.client.cookies.has('gatehouse_login')).toBe(false);
});

it('in any other browser the link shows the code, and nothing there spends or counts anything', async () => {
  const site = await start({ blocking: { banAfter: 2 }, keys: { resendAfter: 0 } });
  await site.submit('email-login/request', { email: EMAIL });
  const { link, code } = await site.lastMail();
  const [scanner, waiting] = [visitor(site.browser()), visitor(site.browser())];
  await waiting.submit('email-login/request', { email: EMAIL });
  for (const other of [scanner, waiting]) {
    const page = await other.open(link);
    expect(page.words).toMatch(new RegExp(`not the browser that asked.*${code}`));
    expect(page.actions).toEqual([]);
  }
  for (let tries = 0; tries < 6; tries++) expect((await scanner.submit('email-login', { code })).status).toBe(401);
  expect((await scanner.open('email-login?code=Call+555')).location).toBe('/account/email-login/request');
  expect((await site.follow('email-login', { code })).heading).toBe('Your account');
});

it('pressing the button twice leaves the one mail good', async () => {
  const site = await start();
  for (let presses = 0; presses < 2; presses++) await site.submit('email-login/request', { email: EMAIL });
  const { link, code } = await site.lastMail();
  expect((await site.open(link)).input('code').value).toBe(code);
  expect((await site.follow('email-login', { code })).heading).toBe('Your account');
});

it('a cookie that was tampered with leads nowhere else', async () => {
  const site = await start({ keys: { resendAfter: 0 } });
  for (const next of ELSEWHERE) {
    await site.submit('email-login/request', { email: EMAIL });
    const [challenge] = Buffer.from(site.client.cookies.get('gatehouse_login'), 'base64url').toString().split('\n');
    site.client.cookies.set('gatehouse_login', Buffer.from(`${challenge}\n<x-odd>\n\n${next}`).toString('base64url'));
    expect((await site.open('email-login')).text).not.toContain('<x-odd');
    expect((await site.submit('email-login', await site.lastMail())).location).toBe('/account');
  }
});

it('confirms a stale session, by a mail to its own user', async () => {
  const site = await start({ strict: true });
  await site.logIn();
  travel(10 * MINUTE);
  const { links } = await site.open((await site.open('delete-account')).location);
  const form = await site.open(links.find((link) => link.includes('email-login')));
  const fields = { email: 'eve@example.org', confirm: form.input('confirm').value, next: form.input('next').value };
  await site.submit('email-login/request', fields);
  expect((await site.mails('email-login')).map(({ to }) => to)).toEqual([EMAIL]);
  expect((await site.follow('email-login', await site.lastMail())).heading).toBe('Delete account');
});

it('asks a new user for the required fields, once the code is right', async () => {
  class Profile {
    @IsString() name: string;
  }
  const site = await start({ emailLogin: { register: true }, profile: Profile, usernames: true });
  await site.submit('email-login/request', { email: 'bob@example.org' });
  const { code } = await site.lastMail();
  expect((await site.submit('email-login', { code: '0' })).input('profile.name')).toBeUndefined();
  const form = await site.submit('email-login', { code });
  expect([form.heading, form.alert, form.input('code').value]).toEqual(['Create an account', '', code]);
  const fields = { code, details: form.input('details').value, 'profile.name': 'Bob' };
  const refused = await site.submit('email-login', { ...fields, username: 'admin' });
  expect([refused.errorOf('username'), refused.input('profile.name').value]).toEqual([
    expect.stringContaining('cannot be used'),
    'Bob',
  ]);
  expect((await site.follow('email-login', { ...fields, username: 'bobby' })).words).toMatch(/bobby.*Bob/);
});

it('the link leads to the host’s page, if it has one', async () => {
  const site = await start({ emailLogin: { page: 'shop://login/{code}' }, routes: { pages: false } });
  await site.post('email-login/request', { email: EMAIL });
  const { link, code } = await site.lastMail();
  expect(link).toBe(`shop://login/${code}`);
});
