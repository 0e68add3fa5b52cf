import { IsString } from 'class-validator';
import { expect, it } from 'vitest';
import { EMAIL, MINUTE, travel } from '../../support/app';
import { ELSEWHERE, startPages, visitor } from '../../web/pages/support';

const fieldsOf = (page) => Object.fromEntries(page.tags('input').map(({ name, value }) => [name, value]));
const cookieOf = ({ client }) => Buffer.from(client.cookies.get('gatehouse_login'), 'base64url').toString();

async function start(options = {}) {
  const site = await startPages({ emailLogin: true, ...options });
  await site.createUser(options.profile && { profile: { name: 'Ada' } });
  async function lastMail() {
    const { code, link } = (await site.mails('email-login')).at(-1);
    return { code, link: link.replace('https://shop.example', '') };
  }
  const press = async (path, typed = {}) =>
    site.submit('email-login', { ...fieldsOf(await site.open(path)), ...typed });
  return { ...site, lastMail, press };
}

it('the link fills the code in for the browser that asked, which goes on to where it was going', async () => {
  const site = await start();
  expect((await site.open('login?next=/orders')).links).toContain('/account/email-login/request?next=%2Forders');
  const asked = await site.submit('email-login/request', { email: 'Ada@example.org', next: '/orders', remember: 'on' });
  expect(asked.setCookie('gatehouse_login')).toMatch(/HttpOnly.*Secure.*SameSite=Lax|SameSite=Lax.*HttpOnly/i);
  expect((await site.open(asked.location)).words).toContain(`we have sent it a code. ${EMAIL}`);
  expect((await site.submit('email-login', { code: '0' })).errorOf('code')).toContain('incorrect');

  const { link, code } = await site.lastMail();
  expect(fieldsOf(await site.open(link))).toEqual({ code, next: '/orders', for: link.slice(-8) });
  expect((await site.press(link)).location).toBe('/orders');
  expect((await site.client.get('/orders')).body.session).toMatchObject({ methods: ['email'], remember: true });
  expect(cookieOf(site)).not.toContain(EMAIL);
  expect((await site.open((await site.open(link)).location)).location).toBe('/account');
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

it('asking again too soon, even for another address in between, leaves the one mail good', async () => {
  const site = await start();
  for (const email of [EMAIL, EMAIL, 'typo@example.org', EMAIL]) await site.submit('email-login/request', { email });
  expect(await site.mails()).toHaveLength(1);
  expect((await site.follow('email-login', await site.lastMail())).heading).toBe('Your account');
});

it('the link of a slow mail works after two more requests, and a late one offers a new code', async () => {
  const site = await start();
  async function ask() {
    travel(MINUTE);
    const reply = await site.submit('email-login/request', { email: EMAIL, next: `/orders?${'a'.repeat(2000)}` });
    expect(reply.setCookie('gatehouse_login')).toContain('Max-Age=4200');
    expect(cookieOf(site).split(EMAIL).length - 1).toBeLessThanOrEqual(3);
    return (await site.lastMail()).link;
  }
  const late = await ask();
  travel(10 * MINUTE);
  const refused = await site.press(late);
  expect(refused.words).toMatch(/no longer works.*Get a new code/);
  expect(refused.links).toContainEqual(expect.stringContaining('email-login/request?next=%2Forders'));
  const [slow] = [await ask(), await ask(), await ask()];
  expect((await site.press(slow)).location).toMatch(/^\/orders/);
});

it('a cookie that was tampered with leads nowhere else', async () => {
  const site = await start({ keys: { resendAfter: 0 } });
  for (const next of ELSEWHERE) {
    await site.submit('email-login/request', { email: EMAIL });
    const [challenge] = cookieOf(site).split('\n')[2].split(' ');
    site.client.cookies.set('gatehouse_login', Buffer.from(`\n${next}\n${challenge} <x-odd>`).toString('base64url'));
    expect((await site.open('email-login')).text).not.toContain('<x-odd');
    expect((await site.press((await site.lastMail()).link)).location).toBe('/account');
  }
});

it('confirms a stale session, by a mail to its own user', async () => {
  const site = await start({ strict: true });
  await site.logIn();
  travel(10 * MINUTE);
  const { links } = await site.open((await site.open('delete-account')).location);
  const form = await site.open(links.find((link) => link.includes('email-login')));
  const fields = { email: 'eve@example.org', confirm: form.input('confirm').value, next: form.input('next').value };
  const { location } = await site.submit('email-login/request', fields);
  expect((await site.open(location)).links).toContainEqual(expect.stringMatching(/request\?.*confirm=1/));
  expect((await site.mails('email-login')).map(({ to }) => to)).toEqual([EMAIL]);
  expect((await site.press(location, await site.lastMail())).location).toBe('/account/delete-account');
});

it('asks a new user for the required fields, once the code is right', async () => {
  class Profile {
    @IsString() name: string;
  }
  const site = await start({ emailLogin: { register: true }, profile: Profile, usernames: true });
  await site.submit('email-login/request', { email: 'bob@example.org' });
  const { code } = await site.lastMail();
  expect((await site.submit('email-login', { code: '0' })).input('profile.name')).toBeUndefined();
  expect((await site.open('email-login?details=sent')).input('profile.name')).toBeUndefined();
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

it('asks for the captcha on both forms, at the verify stage', async () => {
  const site = await start({ captcha: { verify: (answer) => answer === 'human' }, blocking: { verifyAfter: 0 } });
  expect((await site.submit('email-login/request', { email: EMAIL })).status).toBe(403);
  await site.submit('email-login/request', { email: EMAIL, captcha: 'human' });
  const { link } = await site.lastMail();
  expect((await site.open(link)).input('captcha')).toBeDefined();
  expect([
    (await site.press(link, { captcha: 'robot' })).status,
    (await site.press(link, { captcha: 'human' })).status,
  ]).toEqual([403, 303]);
});

it('the link leads to the host’s page, if it has one', async () => {
  const site = await start({ emailLogin: { page: 'shop://login/{code}' }, routes: { pages: false } });
  await site.post('email-login/request', { email: EMAIL });
  const { link, code } = await site.lastMail();
  expect(link).toBe(`shop://login/${code}`);
});
