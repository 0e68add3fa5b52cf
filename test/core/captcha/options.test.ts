import { expect, test } from 'vitest';
import { CaptchaService } from '../../../src/core/captcha/captcha.service';
import { checkOptions } from '../../../src/wiring/options';
import { testOptions } from '../../support/app';

const KEYS = { siteKey: 'site', secretKey: 'secret' };
const recaptcha = { provider: 'recaptcha', ...KEYS };
const verify = () => true;
const serviceWith = (captcha) => new CaptchaService(checkOptions(testOptions({ captcha })));

test.each([
  [{}, 'needs captcha.provider or captcha.verify'],
  [KEYS, 'needs captcha.provider or captcha.verify'],
  [{ provider: 'turnstyle' }, "Did you mean 'turnstile'?"],
  [{ provider: 'hcaptcha' }, "provider 'hcaptcha' needs captcha.siteKey and captcha.secretKey"],
  [{ ...recaptcha, secretKey: '' }, 'captcha.secretKey: must be text'],
  [{ ...recaptcha, verify }, "captcha.verify cannot be used with provider 'recaptcha'"],
  [{ verify, minScore: 0.9 }, 'captcha.minScore cannot be used with captcha.verify'],
  [{ provider: 'altcha', secretKey: 'secret' }, "captcha.secretKey cannot be used with provider 'altcha'"],
  [{ provider: 'turnstile', ...KEYS, version: 3 }, "captcha.version cannot be used with provider 'turnstile'"],
  [{ ...recaptcha, action: 'login' }, 'captcha.action needs captcha.version 3'],
  [{ ...recaptcha, version: 4 }, 'captcha.version: must be 2 or 3'],
  [{ ...recaptcha, minScore: 50 }, 'captcha.minScore: must be a number from 0 to 1'],
  [{ ...recaptcha, hostnames: [] }, 'captcha.hostnames: must not be empty'],
  [{ ...recaptcha, hostnames: ['https://shop.example'] }, 'captcha.hostnames[0]: must be a host name'],
])('refuses %j', (captcha, problem) => {
  expect(() => serviceWith(captcha)).toThrow(problem);
});

test('with no captcha, there is nothing to show and every request passes', async () => {
  const service = serviceWith(undefined);
  expect([service.enabled, await service.describe(), await service.verify(undefined)]).toEqual([false, null, true]);
});

test("the host's own check passes an answer only with true, and fails closed", async () => {
  const service = serviceWith({ verify: async (answer) => JSON.parse(answer) });
  expect(await service.describe()).toEqual({ provider: 'custom' });
  expect(await service.verify('true')).toBe(true);
  expect(await service.verify('{"success":false}')).toBe(false);
  await expect(service.verify('{')).rejects.toMatchObject({ code: 'system_error' });
});
