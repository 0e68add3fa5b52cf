import { ForbiddenException } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { readFileSync, readdirSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { unavailable } from '../../../src/base/errors/auth.error';
import { deviceName } from '../../../src/core/messages/device-name';
import { SessionStore } from '../../../src/core/sessions/session.store';
import { eventCode } from '../../../src/features/devices/device.rows';
import { DAY, EMAIL, MINUTE, NEW_PASSWORD, PASSWORD, travel } from '../../support/app';
import { appCode, startOnAccountPage, startPages, visitor } from './support';

const MARKUP = '"><script>alert(1)</script>';

describe('forms', () => {
  it('show a weak password its advice, and keep all but passwords', async () => {
    const { submit } = await startPages({ password: { minScore: 3 } });
    const page = await submit('register', { email: EMAIL, password: 'qwertyuiop', repeatPassword: 'qwertyuiop' });
    expect([page.status, page.alert]).toEqual([400, 'Please correct the marked fields.']);
    expect(page.errorOf('password')).toMatch(/^That password is too easy to guess\..*unrelated words/);
    expect(page.input('password')).toMatchObject({ 'aria-invalid': 'true', autofocus: '' });
    expect(page.input('email').value).toBe(EMAIL);
    expect(page.text).not.toContain('qwertyuiop');
  });

  it("keep users' text as text, and let no link fill them in", async () => {
    const { submit, open } = await startPages({ site: { name: MARKUP } });
    const pages = [
      await submit('register', { email: MARKUP }),
      await open(`activate?key=${encodeURIComponent(MARKUP)}`),
    ];
    expect([pages[0].input('email').value, pages[1].input('key').value]).toEqual([MARKUP, MARKUP]);
    for (const page of pages) expect(page.text).not.toContain('<script>alert');
    expect((await open('login?email=eve@example.org')).input('email').value).toBeUndefined();
  });

  it('lead to the login page after registering without activation, with the return address', async () => {
    const { follow } = await startPages({ registration: { activation: false } });
    const page = await follow('register', { email: EMAIL, password: PASSWORD, next: '/cart' });
    expect([page.notice, page.input('next').value]).toEqual(['Thank you for registering.', '/cart']);
  });

  it('promise no mail that is suppressed', async () => {
    const { submit } = await startPages({ mail: { suppress: true } });
    for (const page of ['register', 'forgot-password']) {
      const { status, words } = await submit(page, { email: EMAIL, password: PASSWORD });
      expect([status, words]).toEqual([200, expect.not.stringMatching(/sent|Check your email/)]);
    }
  });

  it('say the same of known and unknown addresses', async () => {
    const { submit, createUser } = await startPages();
    await createUser();
    for (const page of ['register', 'forgot-password', 'resend-activation']) {
      const reply = async (email) => (await submit(page, { email, password: PASSWORD })).text.replace(email, '');
      expect(await reply(`${page}@example.org`)).toBe(await reply(EMAIL));
    }
  });

  it('offer a new activation mail to a pending account', async () => {
    const { submit, logIn, mails } = await startPages();
    await submit('register', { email: EMAIL, password: PASSWORD });
    expect((await logIn()).links).toContain('/account/resend-activation');
    await mails();
    travel(2 * MINUTE);
    await submit('resend-activation', { email: EMAIL });
    expect(await mails('activation')).toHaveLength(2);
  });

  it('leave out the pages, links and sections of routes that are off', async () => {
    const disable = ['request-reset', 'change-email', 'delete-account', 'sessions', 'logout-all'];
    const site = await startOnAccountPage({
      routes: { disable },
      registration: { enabled: false },
      twoFactor: { enabled: false },
    });
    for (const page of ['register', 'forgot-password', 'change-email', 'delete-account', 'two-factor/setup']) {
      expect([(await site.open(page)).status, (await site.submit(page)).status]).toEqual([404, 404]);
    }
    const account = await site.open('/account');
    expect([account.actions, account.links.slice(1)]).toEqual([['/account/logout'], ['/account/change-password']]);
    expect(account.words).not.toMatch(/Two-factor|devices/);
    expect((await site.follow('logout')).links).toEqual(['https://shop.example']);
  });

  it('do without the login page', async () => {
    const { submit, open, lastKey } = await startPages({ routes: { disable: ['login'] } });
    await submit('register', { email: EMAIL, password: PASSWORD });
    expect((await submit('activate', { key: await lastKey() })).notice).toBe('Your account is now active.');
    expect(await open('/account')).toMatchObject({ status: 401, alert: 'Please log in first.' });
  });

  it("show a refusal by the host's global guard as a page", async () => {
    const canActivate = () => Promise.reject(new ForbiddenException('Closed today'));
    const { open } = await startPages({}, { providers: [{ provide: APP_GUARD, useValue: { canActivate } }] });
    expect(await open('login')).toMatchObject({ status: 403, alert: 'Closed today' });
  });

  it('show an outage as a page, without its cause', async () => {
    const site = await startOnAccountPage();
    for (const method of ['live', 'find']) {
      vi.spyOn(site.get(SessionStore), method).mockRejectedValue(unavailable('no route to db7'));
      const page = await site.open('/account');
      expect([page.status, page.alert]).toEqual([503, expect.stringContaining('unavailable right now')]);
      expect(page.text).not.toContain('db7');
    }
  });
});

describe('mailed keys', () => {
  it('survive a refused password, and are neither used nor counted by opening the link', async () => {
    const site = await startPages();
    await site.createUser();
    await site.submit('forgot-password', { email: EMAIL });
    const key = await site.lastKey('reset');
    for (const page of ['activate', 'reset-password', 'confirm-email']) await site.open(`${page}?key=wrong`);
    expect(await site.rows('attempts')).toEqual([]);

    await site.open(`reset-password?key=${key}`);
    const refused = await site.submit('reset-password', { key, password: NEW_PASSWORD, repeatPassword: 'other' });
    expect(refused.errorOf('repeatPassword')).toBe('The two passwords are not the same.');
    expect(refused.input('key')).toMatchObject({ type: 'hidden', value: key });
    expect((await site.follow('reset-password', { key, password: NEW_PASSWORD })).notice).toContain(
      'new password is set',
    );
    expect((await site.logIn({ password: NEW_PASSWORD })).location).toBe('/account');
  });

  it('lead to asking for a new one once expired', async () => {
    const { submit, lastKey } = await startPages();
    await submit('register', { email: EMAIL, password: PASSWORD });
    const key = await lastKey();
    travel(2 * DAY);
    const page = await submit('activate', { key });
    expect([page.alert, page.actions]).toEqual([expect.stringContaining('has expired'), []]);
    expect(page.links).toContain('/account/resend-activation');
  });

  it('can be typed, and typed again, with mail.showKey', async () => {
    const { open, submit, follow, lastKey } = await startPages({ mail: { showKey: true } });
    await submit('register', { email: EMAIL, password: PASSWORD });
    for (const page of ['activate', 'reset-password', 'confirm-email']) {
      expect((await open(page)).input('key').type).toBe('text');
    }
    expect((await submit('activate', { key: 'typo' })).input('key')).toMatchObject({ type: 'text', value: 'typo' });
    const typed = ` ${(await lastKey()).toUpperCase()} `;
    expect((await follow('activate', { key: typed })).notice).toBe('Your account is now active.');
  });
});

describe('the account page', () => {
  it("logs out another device, or all, and never another user's", async () => {
    const site = await startOnAccountPage({ session: { concurrent: true } });
    const phone = visitor(site.browser('198.51.100.7', { 'user-agent': 'Mozilla/5.0 (Android 15) Firefox/140.0' }));
    await phone.logIn();
    const page = await site.open('/account');
    expect(page.words).toMatch(/Firefox on Android .*198\.51\.100\.7 Log out/);
    const id = page.input('id').value;

    const stranger = visitor(site.browser());
    await site.createUser({ email: 'eve@example.org' });
    await stranger.logIn({ email: 'eve@example.org' });
    expect(await stranger.submit('sessions', { id })).toMatchObject({
      status: 404,
      alert: 'There is no such session.',
    });
    expect((await stranger.open('/account')).text).not.toContain('198.51.100.7');

    expect((await site.follow('sessions', { id })).notice).toBe('That device has been logged out.');
    expect((await phone.open('/account')).status).toBe(303);
    await phone.logIn();
    expect((await site.follow('logout-all')).notice).toBe('You are now logged out.');
    expect((await phone.open('/account')).status).toBe(303);
  });

  it('gives the browser a new token after a new password or factor', async () => {
    const { submit, open, client, browser } = await startOnAccountPage();
    const secret = (await submit('two-factor/setup', { password: PASSWORD })).input('secret').value;
    for (const [page, fields] of [
      ['two-factor/enable', { code: appCode(secret) }],
      ['change-password', { currentPassword: PASSWORD, newPassword: NEW_PASSWORD }],
    ]) {
      const cookie = `gatehouse_session=${client.cookies.get('gatehouse_session')}`;
      await submit(page, fields);
      expect((await browser().get('/orders', { cookie })).status).toBe(401);
      expect((await open('/account')).status).toBe(200);
    }
  });

  it('has words for every event that a user can see', () => {
    const files = readdirSync('src', { recursive: true }).filter((name) => /(\.names|auth-event)\.ts$/.test(name));
    const source = files.map((name) => readFileSync(`src/${name}`, 'utf8')).join();
    const events = [...source.matchAll(/'([a-z-]+\.[a-z-]+)':/g)].map(([, name]) => name);
    expect(events).toEqual(expect.arrayContaining(['login.failed', 'account.updated', 'two-factor.enabled']));
    const english = JSON.parse(readFileSync('i18n/en-GB.json', 'utf8'));
    const ofNoUser = ['account.deleted', 'invitation.sent', 'invitation.revoked'];
    expect(events.filter((event) => !english[eventCode(event)])).toEqual(ofNoUser);
  });

  it.each([
    ['Mozilla/5.0 (Windows NT 10.0) Chrome/140.0 Safari/537.36 Edg/140.0', 'Edge/Windows'],
    ['Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X) CriOS/140.0 Safari/604.1', 'Chrome/iPhone'],
    ['Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) Version/18.0 Safari/605.1.15', 'Safari/macOS'],
    ['Mozilla/5.0 (Linux; Android 10; K) Chrome/140.0 Mobile Safari/537.36', 'Chrome/Android'],
    ['Your account is locked: call 555-0100', 'page_unknown_device'],
    [null, 'page_unknown_device'],
  ])('names %s', (agent, name) => {
    expect(deviceName(agent, (code, params) => (params ? `${params.browser}/${params.system}` : code))).toBe(name);
  });
});

describe('two-factor pages', () => {
  const codesOn = (page) => [...page.text.matchAll(/<li><code>(.*?)<\/code>/g)].map(([, code]) => code);

  it('set up, renew the recovery codes and turn off', async () => {
    const { submit, follow, open } = await startOnAccountPage();
    expect((await submit('two-factor/setup', { password: 'wrong' })).errorOf('password')).toContain('not your current');
    const scan = await submit('two-factor/setup', { password: PASSWORD });
    const secret = scan.input('secret').value;
    const again = await submit('two-factor/enable', { secret, code: 'x' });
    expect(again.errorOf('code')).toContain('incorrect');
    expect(again.tags('img')[0].src).toBe(scan.tags('img')[0].src);

    const first = codesOn(await submit('two-factor/enable', { secret, code: appCode(secret) }));
    expect((await open('/account')).words).toContain(`Recovery codes left: ${first.length}`);
    expect(await submit('two-factor/enable', { secret, code: appCode(secret) })).toMatchObject({
      status: 409,
      actions: [],
    });

    const second = codesOn(await submit('two-factor/recovery-codes', { password: PASSWORD, code: first[0] }));
    expect((await submit('two-factor/disable', { password: PASSWORD, code: first[1] })).status).toBe(401);
    const off = await follow('two-factor/disable', { password: PASSWORD, code: second[0] });
    expect(off.notice).toBe('Two-factor authentication is off.');
  });

  it('keep the challenge after a wrong code, and lead back once it has expired', async () => {
    const { submit, logIn } = await startOnAccountPage();
    const secret = (await submit('two-factor/setup', { password: PASSWORD })).input('secret').value;
    await submit('two-factor/enable', { code: appCode(secret) });
    const challenge = (await logIn()).input('challenge').value;
    expect((await submit('two-factor/login', { challenge, code: 'x' })).input('challenge').value).toBe(challenge);
    travel(10 * MINUTE);
    const late = await submit('two-factor/login', { challenge, code: appCode(secret), next: '/cart' });
    expect([late.alert, late.actions]).toEqual([expect.stringContaining('expired'), []]);
    expect(late.links).toContain('/account/login?next=%2Fcart');
  });

  it('come before all else with twoFactor.required', async () => {
    const { createUser, logIn, open, submit } = await startPages({ twoFactor: { required: true } });
    await createUser();
    expect((await logIn({ next: '/cart' })).location).toBe('/account/two-factor/setup?next=%2Fcart');
    expect((await open('/account')).location).toBe('/account/two-factor/setup?next=%2Faccount');
    expect((await submit('delete-account', { password: PASSWORD })).location).toBe('/account/two-factor/setup');
    expect((await open('two-factor/setup')).actions).toContain('/account/logout');

    const scan = await submit('two-factor/setup', { password: PASSWORD, next: '/cart' });
    const fields = { code: appCode(scan.input('secret').value), next: scan.input('next').value };
    expect((await submit('two-factor/enable', fields)).links).toContain('/cart');
    expect((await open('/account')).status).toBe(200);
  });
});
