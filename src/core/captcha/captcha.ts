/** A signed proof-of-work task, for the `challenge` attribute of the ALTCHA widget. */
export interface AltchaChallenge {
  parameters: {
    algorithm: string;
    nonce: string;
    salt: string;
    cost: number;
    keyLength: number;
    keyPrefix: string;
    keySignature?: string;
    /** In seconds since 1970. */
    expiresAt?: number;
  };
  signature?: string;
}

/** What a front end needs to show the captcha. */
export type CaptchaInfo =
  | { provider: 'custom' }
  | { provider: 'recaptcha'; siteKey: string; version: 2 | 3; action: string }
  | { provider: 'hcaptcha' | 'turnstile'; siteKey: string }
  | { provider: 'altcha'; challenge: AltchaChallenge };

export interface Captcha {
  describe(): CaptchaInfo | Promise<CaptchaInfo>;
  /** Answers `false` for a wrong answer, and throws if it cannot tell. */
  verify(answer: string, ip: string | undefined): Promise<boolean>;
}
