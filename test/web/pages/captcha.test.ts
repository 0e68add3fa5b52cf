import { describe, expect, it, vi } from 'vitest';
import { html } from '../../../src';
import { CaptchaService } from '../../../src/core/captcha/captcha.service';
import { PASSWORD } from '../../support/app';
import { startOnAccountPage, startPages, visitor } from './support';

const blocking = { verifyAfter: 1, banAfter: 3 };
const keys = { siteKey: 'public-key', secretKey: 'secret-key', verifyUrl: 'http://127.0.0.1:9/' };

describe('the captcha on a page', () => {
  it.each([
    [{ provider: 'recaptcha' }, 'https://www.google.com', 'g-recaptcha-response'],
    [{ provider: 'recaptcha', version: 3 }, 'https://www.google.com', 'captcha'],
    [{ provider: 'hcaptcha' }, 'https://js.hcaptcha.com', 'h-captcha-response'],
    [{ provider: 'turnstile' }, 'https://challenges.cloudflare.com', 'captcha'],
  ])('%j is there at the verify stage only, and its answer is passed on', async (captcha, origin, field) => {
    const site = await startPages({ blocking, captcha: { ...captcha, ...keys } });
    vi.spyOn(site.get(CaptchaService), 'verify').mockImplementation(async (answer) => answer === 'solved');
    await site.createUser();
    const before = await site.open('login');
    expect(before.policy).not.toContain('https:');
    expect(before.text).not.toContain(origin);

    for (const page of [await site.logIn({ password: 'wrong' }), await site.open('register')]) {
      expect(new URL(page.tags('script').at(-1).src).origin).toBe(origin);
      expect(page.policy).toMatch(/script-src 'self' https:.*frame-src https:/);
      expect(page.text).toContain('data-sitekey="public-key"');
      expect(page.text).not.toContain('secret-key');
    }
    expect((await site.open('logout')).policy).toBe(before.policy);
    expect((await visitor(site.browser('198.51.100.7')).open('login')).policy).toBe(before.policy);
    expect(await site.logIn({ [field]: 'guessed' })).toMatchObject({
      status: 403,
      alert: expect.stringContaining('robot'),
    });
    expect((await site.logIn({ [field]: 'solved' })).location).toBe('/account');
  });

  const scriptQuery = (page) => new URL(page.tags('script').at(-1).src).search;
  const turnstileLanguage = (page) => page.tags('div').find((div) => div.class === 'cf-turnstile')['data-language'];

  it.each([
    [{ provider: 'recaptcha', version: 3, ...keys }, scriptQuery, ['?hl=no&render=public-key', '?render=public-key']],
    [{ provider: 'hcaptcha', ...keys }, scriptQuery, ['?hl=no', '']],
    [{ provider: 'turnstile', ...keys }, turnstileLanguage, ['nb', 'auto']],
    [{ provider: 'altcha' }, (page) => page.tags('altcha-widget')[0].language, ['nb', '']],
  ])("%j gets its own code for the page's language, or none", async (captcha, languageOn, expected) => {
    const site = await startPages({ blocking: { verifyAfter: 0 }, captcha, messages: { fo: { logged_in: 'Inni.' } } });
    const pages = await Promise.all(['nb-NO', 'fo'].map((tag) => site.open('login', { 'accept-language': tag })));
    expect(pages.map(languageOn)).toEqual(expected);
  });

  it("is a text field for the host's own check, or the host's widget", async () => {
    const captchaWidget = ({ language }) => html`<input name="captcha" type="range" lang="${language}" />`;
    for (const [pages, type] of [
      [{}, 'text'],
      [{ captchaWidget }, 'range'],
    ]) {
      const site = await startPages({ blocking, pages, captcha: { verify: (answer) => answer === '4' } });
      await site.createUser();
      expect((await site.logIn({ password: 'wrong' })).input('captcha').type).toBe(type);
      expect((await site.logIn({ captcha: '4' })).location).toBe('/account');
    }
  });

  it("moves the account page's password forms to pages of their own", async () => {
    const site = await startOnAccountPage({ blocking, captcha: { verify: (answer) => answer === '4' } });
    await site.submit('delete-account', { password: 'wrong' });
    const account = await site.open('/account');
    expect(account.actions).toEqual(['/account/logout', '/account/logout-all']);
    expect(account.links).toContain('/account/delete-account');
    expect((await site.open('delete-account')).input('captcha')).toBeDefined();
    expect((await site.follow('delete-account', { password: PASSWORD, captcha: '4' })).notice).toContain('deleted');
  });

  it('gives way to the block', async () => {
    const site = await startPages({ blocking, captcha: { verify: () => true } });
    for (let attempt = 0; attempt < 3; attempt++) await site.logIn({ captcha: 'x' });
    const page = await site.logIn({ captcha: 'x' });
    expect([page.status, page.alert]).toEqual([429, expect.stringContaining('too many failed attempts')]);
    expect(page.input('captcha')).toBeUndefined();
  });
});
