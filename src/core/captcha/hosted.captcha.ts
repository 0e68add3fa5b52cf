import { Logger } from '@nestjs/common';
import { domainToASCII } from 'node:url';
import type { AuthConfig } from '../../base/options/auth.config';
import type { CaptchaConfig } from '../../base/options/captcha.options';
import type { Captcha, CaptchaInfo } from './captcha';
import { type Verdict, siteverify } from './siteverify';

const VERIFY_URLS = {
  recaptcha: 'https://www.google.com/recaptcha/api/siteverify',
  hcaptcha: 'https://api.hcaptcha.com/siteverify',
  turnstile: 'https://challenges.cloudflare.com/turnstile/v0/siteverify',
};

const DEFAULTS = { version: 2, action: 'account', minScore: 0.5, timeoutMs: 5000 } as const;
const LONGEST_TURNSTILE_ANSWER = 2048;

/** Error codes that solving the captcha again would not mend, with what to tell the operator. */
const OUR_FAULTS = new Map<unknown, string>([
  ['missing-input-secret', 'check captcha.secretKey'],
  ['invalid-input-secret', 'check captcha.secretKey'],
  ['invalid-parsed-secret', 'check captcha.secretKey'],
  ['invalid-widget-id', 'check captcha.secretKey'],
  ['invalid-sitekey', 'check captcha.siteKey'],
  ['invalid-keys', 'check captcha.siteKey and captcha.secretKey'],
  ['sitekey-secret-mismatch', 'check captcha.siteKey and captcha.secretKey'],
  ['not-using-dummy-passcode', 'a test captcha.siteKey needs the test captcha.secretKey'],
  [
    'not-using-dummy-secret',
    'captcha.siteKey is a test key and captcha.secretKey is not, or a client sent a test answer',
  ],
  ['missing-remoteip', "pass the client's IP address with the answer"],
  ['invalid-remoteip', "check the client's IP address, and the app's trust in proxies"],
  ['bad-request', 'check captcha.verifyUrl'],
  ['internal-error', 'the fault is on its side'],
]);

/** reCAPTCHA, hCaptcha and Turnstile: the provider checks the answer, and sees to it that it is good only once. */
export class HostedCaptcha implements Captcha {
  readonly #options: CaptchaConfig;
  private readonly hostnames: readonly string[];
  private warned = false;

  constructor(
    private readonly provider: keyof typeof VERIFY_URLS,
    options: CaptchaConfig,
    site: AuthConfig['site'],
  ) {
    this.#options = options;
    this.hostnames = options.hostnames ?? [site.url, ...site.trustedOrigins].map((url) => new URL(url).hostname);
  }

  describe(): CaptchaInfo {
    const { provider } = this;
    const { siteKey = '', version = DEFAULTS.version, action = DEFAULTS.action } = this.#options;
    return provider === 'recaptcha' ? { provider, siteKey, version, action } : { provider, siteKey };
  }

  async verify(answer: string, ip: string | undefined): Promise<boolean> {
    if (this.provider === 'turnstile' && answer.length > LONGEST_TURNSTILE_ANSWER) return false;
    const verdict = await this.ask(answer, ip);
    const fault = verdict.errorCodes.find((code) => OUR_FAULTS.has(code));
    if (typeof fault === 'string') throw new Error(`${this.provider} answered ${fault}: ${OUR_FAULTS.get(fault)}`);
    if (!verdict.success) return false;
    // A provider that passes every answer, as one may over its quota, has checked none.
    if (verdict.errorCodes.length > 0) throw new Error(`${this.provider} answered with an error: check your quota`);
    return this.scoresEnough(verdict) && this.isForOurAction(verdict) && this.isFromOurSite(verdict);
  }

  private ask(answer: string, ip: string | undefined): Promise<Verdict> {
    const { secretKey = '', siteKey = '', verifyUrl, timeout } = this.#options;
    const form = new URLSearchParams({ secret: secretKey, response: answer });
    if (ip) form.set('remoteip', ip);
    // One hCaptcha secret serves all of an account's site keys, the easy ones too.
    if (this.provider === 'hcaptcha') form.set('sitekey', siteKey);
    const url = verifyUrl ?? new URL(VERIFY_URLS[this.provider]);
    return siteverify(url, form, timeout?.milliseconds ?? DEFAULTS.timeoutMs);
  }

  /** With a v3 key `success` is true for bots too, so a score counts whatever `version` says. */
  private scoresEnough({ score }: Verdict): boolean {
    const { version, minScore = DEFAULTS.minScore } = this.#options;
    if (score == null) {
      if (version === 3) throw new Error('captcha.version is 3, but the reply has no score: the keys are for v2');
      return true;
    }
    if (typeof score !== 'number') return false;
    // hCaptcha scores the risk, so its scale runs the other way.
    return this.provider === 'hcaptcha' ? score + minScore <= 1 : score >= minScore;
  }

  private isForOurAction(verdict: Verdict): boolean {
    const { version, action = DEFAULTS.action } = this.#options;
    return version !== 3 || verdict.action === action;
  }

  private isFromOurSite(verdict: Verdict): boolean {
    const source = verdict.apk_package_name ?? verdict.hostname;
    // hCaptcha leaves the name out when it is busy.
    if (source === undefined || (this.provider === 'hcaptcha' && source === 'not-provided')) return true;
    const name = typeof source === 'string' ? domainToASCII(source.slice(0, 253)) : '';
    if (this.hostnames.includes(name)) return true;
    // Once, since anybody can cause it.
    if (!this.warned) {
      new Logger('Gatehouse').warn(`A captcha solved on "${name}" was refused. If it is yours, set captcha.hostnames.`);
    }
    this.warned = true;
    return false;
  }
}
