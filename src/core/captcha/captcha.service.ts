import { Inject, Injectable } from '@nestjs/common';
import { Keyring } from '../../base/crypto/keyring';
import { Database } from '../../base/database/database';
import { reasonOf, unavailable } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import type { CaptchaConfig } from '../../base/options/captcha.options';
import { CooldownStore } from '../cooldowns/cooldown.store';
import { AltchaCaptcha } from './altcha.captcha';
import type { Captcha, CaptchaInfo } from './captcha';
import { HostedCaptcha } from './hosted.captcha';

export type { CaptchaInfo };

const LONGEST_ANSWER = 16_384;

function customCaptcha(check: NonNullable<CaptchaConfig['verify']>): Captcha {
  return {
    describe: () => ({ provider: 'custom' }),
    async verify(answer, ip) {
      // A truthy object, such as a provider's whole reply, is not a yes.
      const verdict: unknown = await check(answer, ip);
      return verdict === true;
    },
  };
}

@Injectable()
export class CaptchaService {
  readonly #captcha?: Captcha;

  constructor(@Inject(AUTH_CONFIG) config: AuthConfig, keyring: Keyring, database: Database, cooldowns: CooldownStore) {
    const { captcha } = config;
    if (captcha?.verify) this.#captcha = customCaptcha(captcha.verify);
    else if (captcha?.provider === 'altcha') this.#captcha = new AltchaCaptcha(config, keyring, database, cooldowns);
    else if (captcha?.provider) this.#captcha = new HostedCaptcha(captcha.provider, captcha, config.site);
  }

  get enabled(): boolean {
    return this.#captcha !== undefined;
  }

  /** Anybody may ask for this, so it writes nothing. */
  async describe(): Promise<CaptchaInfo | null> {
    return (await this.#captcha?.describe()) ?? null;
  }

  /** Throws `system_error` if the answer cannot be checked. With no captcha set up, any answer is right. */
  async verify(answer: unknown, ip: string | undefined): Promise<boolean> {
    if (!this.#captcha) return true;
    if (typeof answer !== 'string' || answer.length > LONGEST_ANSWER || !answer.trim()) return false;
    try {
      return await this.#captcha.verify(answer.trim(), ip);
    } catch (error) {
      throw unavailable(`The captcha could not be checked: ${reasonOf(error)}`);
    }
  }
}
