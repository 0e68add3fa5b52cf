import { readFileSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { CaptchaService } from '../../src/core/captcha/captcha.service';
import { EMAIL, PASSWORD } from '../support/app';
import { PATIENCE, PHONE, axeViolations, screenshot, startSite } from './support';

const GOOD = 'This password is strong enough.';
const WEAK = 'That password is too easy to guess.';

describe('the strength meter', () => {
  async function startMeter(minScore) {
    const site = await startSite({ password: { minScore } });
    await site.page.goto('/account/register');
    const field = site.page.getByLabel('Password', { exact: true });
    async function expectVerdict(password, text) {
      await field.fill(password);
      await expect.poll(() => site.page.locator('.gh-meter').innerText(), PATIENCE).toBe(text);
    }
    return { ...site, field, expectVerdict };
  }

  // zxcvbn gives this one 2.
  it.each([
    [2, GOOD, 201],
    [3, WEAK, 400],
  ])('agrees with a server whose minimum score is %i', async (minScore, verdict, status) => {
    const { expectVerdict, post } = await startMeter(minScore);
    await expectVerdict('purplecat7', verdict);
    expect((await post('register', { email: EMAIL, password: 'purplecat7' })).status).toBe(status);
  });

  it('counts the length, and the words of the address', async () => {
    const { page, expectVerdict } = await startMeter(3);
    await expectVerdict('zorblatquimby', GOOD);
    await expectVerdict('x7#Qz', 'Use at least 8 characters.');
    await page.getByLabel('Email address').fill('zorblat.quimby@example.org');
    await expectVerdict('zorblatquimby', WEAK);
  });

  it('gives up on a password that takes minutes, and goes on with the next', async () => {
    const { page, field, expectVerdict } = await startMeter(3);
    await expectVerdict('password1', WEAK);
    const stopped = page.workers()[0].waitForEvent('close');
    await field.fill('4@8({[<3691!|70$5+%2'.repeat(12));
    await stopped;
    await expectVerdict(PASSWORD, GOOD);
  });

  it('fetches zxcvbn only once a new password is being chosen', async () => {
    const { page } = await startSite({ password: { minScore: 3 } });
    const fetched = [];
    page.context().on('request', (request) => fetched.push(request.url()));
    await page.goto('/account/login');
    await page.getByLabel('Password', { exact: true }).fill(PASSWORD);
    await page.goto('/account/register');
    expect(fetched.join()).not.toContain('zxcvbn');
    await page.getByLabel('Password', { exact: true }).focus();
    await expect.poll(() => fetched.join(), PATIENCE).toContain('zxcvbn');
  });
});

it("the manual's meter for a host's own front end works", async () => {
  const { page } = await startSite({ password: { minScore: 3 } });
  const manual = readFileSync('docs/pages.md', 'utf8');
  const [worker, script] = [...manual.matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code);
  const serve = (path, reply) => page.context().route(path, (route) => route.fulfill(reply));
  await serve('/zxcvbn.js', { path: 'node_modules/zxcvbn/dist/zxcvbn.js' });
  await serve('/strength-worker.js', { contentType: 'text/javascript', body: worker });
  const body = `<input id="password"><p id="verdict"></p><script type="module">${script}</script>`;
  await serve('/own', { contentType: 'text/html', body });
  await Promise.all([page.waitForEvent('worker'), page.goto('/own')]);
  for (const [password, verdict] of [
    ['purplecat7', 'Too weak'],
    [PASSWORD, 'Strong enough'],
  ]) {
    await page.locator('input').fill(password);
    await expect.poll(() => page.locator('p').innerText(), PATIENCE).toBe(verdict);
  }
});

describe('a form', () => {
  it('shows a password on request, is not sent incomplete, and is sent once on a double click', async () => {
    const { page } = await startSite();
    await page.goto('/account/login');
    const field = page.getByLabel('Password', { exact: true });
    await field.fill(PASSWORD);
    await page.getByRole('button', { name: 'Show password' }).click();
    expect(await field.getAttribute('type')).toBe('text');

    const submissions = (count) =>
      page.evaluate((count) => {
        const sent = [];
        // Last in line. It keeps the page here.
        const note = (event) => sent.push(!event.defaultPrevented) && event.preventDefault();
        addEventListener('submit', note);
        while (sent.length < count) document.forms[0].requestSubmit();
        removeEventListener('submit', note);
        return sent;
      }, count);
    expect(await submissions(1)).toEqual([false]);
    await page.getByLabel('Email address').fill(EMAIL);
    expect(await submissions(2)).toEqual([true, false]);
    expect(await field.getAttribute('type')).toBe('password');
  });

  it('runs no script that has got into its markup', async () => {
    const login = (_, standard) => `${standard}<script>document.title = 'ran'</script>`;
    const { page } = await startSite({ pages: { templates: { login } } });
    await page.goto('/account/login');
    expect(await page.title()).toBe('Log in · Shop');
    await expect.poll(() => page.faults.join(), PATIENCE).toContain('script-src');
    page.faults.length = 0;
  });
});

describe('at the verify stage', () => {
  async function startVerifying(captcha, tab = {}) {
    const site = await startSite({ captcha, blocking: { verifyAfter: 1 } }, tab);
    await site.createUser();
    await site.tryLogin({ password: 'wrong' }, '127.0.0.1');
    return site;
  }

  /** A provider's script is replaced by `script`, and its verdict by a comparison. */
  async function startHosted(captcha, script, tab = {}) {
    const keys = { siteKey: 'public-key', secretKey: 'secret-key', verifyUrl: 'http://127.0.0.1:9/' };
    const site = await startVerifying({ ...captcha, ...keys }, tab);
    const verify = vi.spyOn(site.get(CaptchaService), 'verify').mockResolvedValue(true);
    await site.page.route(/^https:/, (route) => route.fulfill({ contentType: 'text/javascript', body: script }));
    return { ...site, verify };
  }

  it.each(['light', 'dark'])('ALTCHA is solved in the browser, in a %s page', async (colorScheme) => {
    const { page, logIn, heading } = await startVerifying({ provider: 'altcha' }, { colorScheme });
    await page.goto('/account/login');
    await page.locator('.altcha[data-state=verified]').waitFor();
    await screenshot(page, `altcha-${colorScheme}`);
    expect(await axeViolations(page)).toEqual([]);
    await logIn('wrong');
    await page.locator('.altcha[data-state=verified]').waitFor();
    await logIn();
    expect(await heading()).toBe('Your account');
  });

  it("ALTCHA speaks the page's language", async () => {
    const { page } = await startVerifying({ provider: 'altcha' }, { locale: 'de-DE' });
    await page.goto('/account/login');
    await page.locator('.altcha[data-state=verified]').waitFor();
    expect(await page.locator('.altcha label').innerText()).toBe('Überprüft');
  });

  it('a visitor without JavaScript is told what to do', async () => {
    const { page } = await startVerifying({ provider: 'altcha' }, { javaScriptEnabled: false });
    await page.goto('/account/login');
    expect(await page.locator('form').innerText()).toContain('Turn on JavaScript');
  });

  it('reCAPTCHA v3 is asked for a token as the form is sent', async () => {
    const script = 'grecaptcha = { ready: (go) => go(), execute: async (key, { action }) => `${key} ${action}` }';
    const { page, logIn, heading, verify } = await startHosted({ provider: 'recaptcha', version: 3 }, script);
    await page.goto('/account/login');
    await logIn();
    expect([await heading(), verify.mock.calls[0][0]]).toEqual(['Your account', 'public-key account']);
  });

  it.each(['recaptcha', 'hcaptcha', 'turnstile'])(
    '%s fits the page, and finds no key in its address',
    async (provider) => {
      const script = 'seen = { ...document.querySelector("[data-sitekey]").dataset, query: location.search }';
      const { page } = await startHosted({ provider }, script, { ...PHONE, colorScheme: 'dark' });
      await page.goto('/account/reset-password?key=abc');
      expect(await page.evaluate('seen')).toMatchObject({ theme: 'dark', size: 'compact', query: '' });
      expect(await page.locator('[name=key]').inputValue()).toBe('abc');
    },
  );
});
