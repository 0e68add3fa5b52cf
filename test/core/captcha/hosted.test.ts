import { Logger } from '@nestjs/common';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { inspect } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { reasonOf } from '../../../src/base/errors/auth.error';
import { CaptchaService } from '../../../src/core/captcha/captcha.service';
import { checkOptions } from '../../../src/wiring/options';
import { startApp, testOptions } from '../../support/app';

Logger.overrideLogger(false);

const KEYS = { siteKey: 'the-site-key', secretKey: 'the-secret-key' };
const PROVIDERS = ['recaptcha', 'hcaptcha', 'turnstile'];
const PASSED = { success: true, hostname: 'shop.example' };
const refused = (code) => ({ success: false, 'error-codes': [code] });

/** A siteverify endpoint on loopback. Its `reply` is JSON, or a function that writes the response. */
async function startProvider(reply) {
  const provider = { reply, requests: [], url: '', stop: () => server.close().closeAllConnections() };
  const server = createServer(async (request, response) => {
    const form = Object.fromEntries(new URLSearchParams(await text(request)));
    provider.requests.push({ method: request.method, url: request.url, type: request.headers['content-type'], form });
    if (typeof provider.reply === 'function') provider.reply(response);
    else response.end(JSON.stringify(provider.reply));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(provider.stop);
  provider.url = `http://127.0.0.1:${server.address().port}/siteverify`;
  return provider;
}

const serviceWith = (captcha, site?) => new CaptchaService(checkOptions(testOptions({ captcha, site })));

async function start(options, reply = PASSED, site?) {
  const provider = await startProvider(reply);
  const service = serviceWith({ ...KEYS, verifyUrl: provider.url, timeout: '30 seconds', ...options }, site);
  const outcome = () => service.verify('token', undefined).catch((error) => `${error.code}: ${reasonOf(error)}`);
  return { provider, service, outcome };
}

const judge = async (options, reply, site?) => (await start(options, reply, site)).outcome();

describe.each(PROVIDERS)('%s', (name) => {
  const options = { provider: name };

  test('posts a form with the secret, the answer and the address', async () => {
    const { provider, service } = await start(options);
    expect(await service.verify(' a&secret=b é\n', '203.0.113.9')).toBe(true);
    expect(provider.requests).toEqual([
      {
        method: 'POST',
        url: '/siteverify',
        type: expect.stringContaining('application/x-www-form-urlencoded'),
        form: {
          secret: KEYS.secretKey,
          response: 'a&secret=b é',
          remoteip: '203.0.113.9',
          ...(name === 'hcaptcha' && { sitekey: KEYS.siteKey }),
        },
      },
    ]);
  });

  test('refuses a missing or oversized answer without asking', async () => {
    const { provider, service } = await start(options);
    const oversized = 'x'.repeat(name === 'turnstile' ? 2049 : 16_385);
    for (const answer of [undefined, '', ' ', 7, ['token'], oversized])
      expect(await service.verify(answer)).toBe(false);
    expect(provider.requests).toEqual([]);
  });

  test('keeps the secret out of what it shows', () => {
    expect(inspect(serviceWith({ ...options, ...KEYS }), { depth: 9 })).not.toContain(KEYS.secretKey);
  });

  test('refuses an answer from another host', async () => {
    expect(await judge(options, { success: true, hostname: 'shop.example.other.example' })).toBe(false);
  });
});

test.each([
  [{ provider: 'recaptcha' }, { version: 2, action: 'account' }],
  [{ provider: 'recaptcha', version: 3, action: 'shop/login' }, {}],
  [{ provider: 'hcaptcha' }, {}],
  [{ provider: 'turnstile' }, {}],
])('describes %j to a front end', async (options, defaults) => {
  expect(await serviceWith({ ...options, ...KEYS }).describe()).toEqual({
    ...options,
    ...defaults,
    siteKey: KEYS.siteKey,
  });
});

test.each([
  ['recaptcha', 'https://www.google.com/recaptcha/api/siteverify'],
  ['hcaptcha', 'https://api.hcaptcha.com/siteverify'],
  ['turnstile', 'https://challenges.cloudflare.com/turnstile/v0/siteverify'],
])('%s is asked at its own address by default', async (provider, url) => {
  const fetch = vi.spyOn(globalThis, 'fetch').mockResolvedValue(Response.json(PASSED));
  onTestFinished(() => fetch.mockRestore());
  await serviceWith({ provider, ...KEYS }).verify('token');
  expect(String(fetch.mock.calls[0][0])).toBe(url);
});

describe('error codes', () => {
  test.each([
    ['recaptcha', 'invalid-input-response'],
    ['recaptcha', 'timeout-or-duplicate'],
    ['recaptcha', 'browser-error'],
    ['hcaptcha', 'invalid-or-already-seen-response'],
    ['hcaptcha', 'expired-input-response'],
    ['hcaptcha', 'already-seen-response'],
    ['turnstile', 'timeout-or-duplicate'],
    ['turnstile', 'a-code-yet-to-come'],
  ])('%s: %s is a wrong answer', async (provider, code) => {
    expect(await judge({ provider }, refused(code))).toBe(false);
  });

  test.each([
    ['recaptcha', 'invalid-input-secret', 'captcha.secretKey'],
    ['recaptcha', 'bad-request', 'captcha.verifyUrl'],
    ['hcaptcha', 'sitekey-secret-mismatch', 'captcha.siteKey'],
    ['hcaptcha', 'not-using-dummy-passcode', 'captcha.secretKey'],
    ['hcaptcha', 'not-using-dummy-secret', 'captcha.secretKey'],
    ['hcaptcha', 'invalid-sitekey', 'captcha.siteKey'],
    ['hcaptcha', 'missing-remoteip', 'IP address'],
    ['hcaptcha', 'invalid-remoteip', 'IP address'],
    ['turnstile', 'invalid-widget-id', 'captcha.secretKey'],
    ['turnstile', 'invalid-parsed-secret', 'captcha.secretKey'],
    ['turnstile', 'missing-input-secret', 'captcha.secretKey'],
    ['turnstile', 'internal-error', 'its side'],
  ])("%s: %s is not the user's fault", async (provider, code, advice) => {
    expect(await judge({ provider }, refused(code))).toMatch(new RegExp(`^system_error: .*${code}.*${advice}`));
  });

  test('are read from a reply with status 400', async () => {
    const with400 = (code) => (response) => response.writeHead(400).end(JSON.stringify(refused(code)));
    expect(await judge({ provider: 'turnstile' }, with400('invalid-input-response'))).toBe(false);
    expect(await judge({ provider: 'turnstile' }, with400('invalid-input-secret'))).toContain('captcha.secretKey');
  });
});

describe('scores and actions', () => {
  test.each([
    [{ provider: 'recaptcha' }, { score: 0.4 }, false],
    [{ provider: 'recaptcha' }, { score: 0 }, false],
    [{ provider: 'recaptcha' }, { score: 0.5 }, true],
    [{ provider: 'recaptcha' }, { score: '0.9' }, false],
    [{ provider: 'recaptcha', version: 2, minScore: 0.8 }, { score: 0.7 }, false],
    [{ provider: 'recaptcha', version: 3 }, { score: 0.9, action: 'account' }, true],
    [{ provider: 'recaptcha', version: 3 }, { score: 0.1, action: 'account' }, false],
    [{ provider: 'recaptcha', version: 3 }, { score: 0.9, action: 'newsletter' }, false],
    [{ provider: 'recaptcha', version: 3 }, { score: 0.9 }, false],
    [{ provider: 'recaptcha', version: 3, action: 'login', minScore: 0 }, { score: 0, action: 'login' }, true],
    [{ provider: 'recaptcha', version: 3 }, {}, expect.stringMatching(/^system_error: .*keys are for v2/)],
    [{ provider: 'hcaptcha' }, { score: 0 }, true],
    [{ provider: 'hcaptcha' }, { score: 0.9 }, false],
    [{ provider: 'hcaptcha', minScore: 0.1 }, { score: 0.9 }, true],
  ])('%j given %j', async (options, fields, expected) => {
    expect(await judge(options, { ...PASSED, ...fields })).toEqual(expected);
  });
});

describe('host names', () => {
  test.each([
    ['recaptcha', undefined, { hostname: 'SHOP.example' }, true],
    ['recaptcha', undefined, { hostname: 'app.example' }, true],
    ['recaptcha', undefined, { hostname: '' }, false],
    ['recaptcha', undefined, { hostname: 'not-provided' }, false],
    ['hcaptcha', undefined, { hostname: 'not-provided' }, true],
    ['turnstile', [' Bücher.example '], { hostname: 'xn--bcher-kva.example' }, true],
    ['turnstile', ['www.shop.example'], { hostname: 'shop.example' }, false],
    ['recaptcha', undefined, { apk_package_name: 'example.shop_app' }, false],
    ['recaptcha', ['example.shop_app'], { apk_package_name: 'example.shop_app' }, true],
  ])('%s with hostnames %j given %j', async (provider, hostnames, fields, expected) => {
    const site = { trustedOrigins: ['https://app.example:8443'] };
    expect(await judge({ provider, hostnames }, { success: true, ...fields }, site)).toBe(expected);
  });
});

describe('a provider that is down fails closed', () => {
  const options = { provider: 'recaptcha' };
  const passed = JSON.stringify(PASSED);

  test.each([
    ['status 500', (response) => response.writeHead(500).end(passed)],
    ['status 400', (response) => response.writeHead(400).end(passed)],
    ['status 307', (response) => response.writeHead(307, { location: '/elsewhere' }).end()],
    ['other than a verdict', (response) => response.end('<h1>Gateway</h1>')],
    ['other than a verdict', (response) => response.end(passed + ' '.repeat(100_000))],
    ['other than a verdict', { success: 'true' }],
    ['other than a verdict', null],
    ['check your quota', { ...PASSED, score: 0.9, 'error-codes': ['Over free quota.'] }],
    ['could not be reached', (response) => response.destroy()],
  ])('%s (%#)', async (reason, reply) => {
    const { provider, outcome } = await start(options, reply);
    expect(await outcome()).toMatch(new RegExp(`^system_error: .*${reason}`));
    expect(provider.requests).toHaveLength(1);
  });

  test.each([
    ['before its headers', () => undefined],
    ['in its body', (response) => response.write('{')],
  ])('when it stalls %s', async (_, reply) => {
    expect(await judge({ ...options, timeout: 50 }, reply)).toMatch(/^system_error: .*did not answer within 50 ms/);
  });
});

test('at the verify stage, a login gets the verdict and the operator gets the cause', async () => {
  const provider = await startProvider(PASSED);
  const captcha = { provider: 'turnstile', ...KEYS, verifyUrl: provider.url, timeout: '30 seconds' };
  const site = await startApp({ captcha, blocking: { verifyAfter: 1 } });
  await site.createUser();
  expect(await site.tryLogin({ password: 'wrong' })).toBe('401 email_password_incorrect');
  expect((await site.browser().get('status')).body).toMatchObject({
    block: 'verify',
    captcha: { siteKey: KEYS.siteKey },
  });
  expect(await site.tryLogin()).toBe('403 user_verify_failed');
  expect(await site.tryLogin({ captcha: 'token' })).toBe('200 logged_in');
  expect(provider.requests.map(({ form }) => form.remoteip)).toEqual(['203.0.113.1']);

  provider.reply = { success: true, hostname: 'www.shop.example' };
  expect(await site.tryLogin({ captcha: 'token' })).toBe('403 user_verify_failed');
  provider.reply = { success: false, 'error-codes': ['invalid-input-secret', KEYS.secretKey] };
  expect(await site.tryLogin({ captcha: 'token' })).toBe('503 system_error');
  provider.stop();
  expect(await site.tryLogin({ captcha: 'token' })).toBe('503 system_error');

  const log = site.logs.join('\n');
  expect(log).toMatch(/"www.shop.example".*captcha.hostnames[^]*check captcha.secretKey[^]*could not be reached/);
  expect(log).not.toContain(KEYS.secretKey);
});
