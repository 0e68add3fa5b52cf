import type * as AltchaLib from 'altcha-lib' with { 'resolution-mode': 'import' };
import { randomInt } from 'node:crypto';
import type { Keyring } from '../../base/crypto/keyring';
import type { Database } from '../../base/database/database';
import { type AuthConfig, optionsError } from '../../base/options/auth.config';
import { installedFile, loadLazily } from '../../base/package/package-files';
import type { CooldownStore } from '../cooldowns/cooldown.store';
import type { Captcha, CaptchaInfo } from './captcha';

/** We derive one key of this many rounds, and the browser one for each counter up to ours. */
const ROUNDS = 1000;
const LARGEST_COUNTER = 4000;
const LIFETIME_MS = 30 * 60 * 1000;
/** A used challenge is remembered past its expiry, for an instance whose clock is behind. */
const CLOCK_MARGIN_MS = 10 * 60 * 1000;
/** The widget's answers have about 700 characters. */
const LONGEST_ANSWER = 2048;

type Payload = Pick<AltchaLib.VerifySolutionOptions, 'challenge' | 'solution'>;

const library = () => loadLazily('altcha-lib') as typeof AltchaLib;
const pbkdf2 = () => loadLazily('altcha-lib/algorithms/pbkdf2') as Pick<AltchaLib.CreateChallengeOptions, 'deriveKey'>;

/** Checks what the library reads before the signature, which vouches for the rest. */
function readPayload(answer: string): Payload | undefined {
  if (answer.length > LONGEST_ANSWER) return undefined;
  try {
    const { challenge, solution } = JSON.parse(Buffer.from(answer, 'base64').toString()) as Payload;
    const whole = typeof challenge.parameters.expiresAt === 'number' && typeof challenge.signature === 'string';
    return whole ? { challenge, solution } : undefined;
  } catch {
    return undefined;
  }
}

/** Proof of work with no third party. A challenge is signed, so nothing is stored until it has been solved. */
export class AltchaCaptcha implements Captcha {
  readonly #secrets: { hmacSignatureSecret: string; hmacKeySignatureSecret: string };

  constructor(
    { routes }: AuthConfig,
    keyring: Keyring,
    private readonly database: Database,
    private readonly cooldowns: CooldownStore,
  ) {
    // The widget is ours to serve only on the built-in pages.
    const missing = ['altcha-lib', ...(routes.pages ? ['altcha'] : [])].filter((name) => !installedFile(name));
    if (missing.length > 0) {
      throw optionsError([
        `captcha.provider: 'altcha' needs packages that are missing: npm install ${missing.join(' ')}`,
      ]);
    }
    this.#secrets = {
      hmacSignatureSecret: keyring.sign('altcha', 'challenge'),
      hmacKeySignatureSecret: keyring.sign('altcha', 'solution'),
    };
  }

  async describe(): Promise<CaptchaInfo> {
    const challenge = await library().createChallenge({
      algorithm: 'PBKDF2/SHA-256',
      cost: ROUNDS,
      counter: randomInt(LARGEST_COUNTER),
      deriveKey: pbkdf2().deriveKey,
      expiresAt: new Date(Date.now() + LIFETIME_MS),
      ...this.#secrets,
    });
    return { provider: 'altcha', challenge };
  }

  async verify(answer: string): Promise<boolean> {
    const payload = readPayload(answer);
    if (!payload) return false;
    const { verified } = await library().verifySolution({
      ...payload,
      deriveKey: pbkdf2().deriveKey,
      ...this.#secrets,
    });
    if (!verified) return false;
    // By the signed nonce, since one solution can be written in endless ways.
    const { nonce, expiresAt = 0 } = payload.challenge.parameters;
    const until = new Date(expiresAt * 1000 + CLOCK_MARGIN_MS);
    return this.database.transaction((tx) => this.cooldowns.claim(tx, `altcha:${nonce}`, until));
  }
}
