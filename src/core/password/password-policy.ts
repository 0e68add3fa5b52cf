import type { MessageParams } from '../../base/errors/catalog';
import { LONGEST_NEW_PASSWORD, type PasswordConfig } from '../../base/options/password.options';
import { type AdviceCode, adviceFor } from './advice';
import { isBreached } from './breach-check';
import { LONGEST_INPUT, composed, hasUnsafeCharacter } from './password-text';
import { StrengthScorer } from './strength.scorer';
import { PasswordUnavailableError } from './unavailable.error';

export interface PasswordContext {
  /** The user's address, whose parts make a password weaker. */
  email?: string;
  /** Who is asking. Addresses take turns at the scorer. */
  ip?: string;
}

export interface PasswordRefusal {
  code: 'password_short' | 'password_long' | 'password_notvalid' | 'password_weak' | 'password_breached';
  /** Values for the placeholders in the code's message. */
  params?: MessageParams;
  /** Codes of messages that say what made the password weak. */
  advice?: AdviceCode[];
  /** What `password.validator` answered, if that was text. */
  message?: string;
}

const LONGEST_PHRASE = 254;
const SHORTEST_PART = 3;

/** What someone who knows a phrase would try: all of it, its words run together, and each word. */
function wordsIn(phrase: string): string[] {
  const whole = composed(phrase.slice(0, LONGEST_PHRASE)).toLowerCase();
  const parts = whole.split(/[^\p{L}\p{M}\p{N}]+/u);
  return [whole, parts.join(''), ...parts.filter((part) => part.length >= SHORTEST_PART)].filter(Boolean);
}

/** Decides which passwords may be chosen. It is never asked about one that an account already has. */
export class PasswordPolicy {
  private readonly config: Pick<PasswordConfig, 'minLength' | 'minScore' | 'breachCheck' | 'validator'>;
  private readonly scorer: StrengthScorer;

  constructor(
    config: PasswordConfig,
    siteNames: readonly string[],
    private readonly warn: (message: string) => void,
  ) {
    const { minLength, minScore, breachCheck, validator, bannedWords, scoreTimeout } = config;
    // Not the whole config, which holds the pepper.
    this.config = { minLength, minScore, breachCheck, validator };
    const words = new Set([...siteNames, ...bannedWords].flatMap(wordsIn));
    this.scorer = new StrengthScorer([...words], scoreTimeout.milliseconds);
  }

  /** Cheap checks come first, so that only a password that has passed them is asked about elsewhere. */
  async check(password: unknown, context: PasswordContext): Promise<PasswordRefusal | undefined> {
    if (typeof password !== 'string') return { code: 'password_notvalid' };
    return (
      this.checkForm(password) ??
      (await this.checkStrength(composed(password), context)) ??
      (await this.checkBreaches(password)) ??
      (await this.askHost(composed(password), context))
    );
  }

  close(): Promise<void> {
    return this.scorer.close();
  }

  private checkForm(password: string): PasswordRefusal | undefined {
    const { minLength } = this.config;
    const length = password.length > LONGEST_INPUT ? Infinity : Array.from(composed(password)).length;
    if (length > LONGEST_NEW_PASSWORD) return { code: 'password_long', params: { max: LONGEST_NEW_PASSWORD } };
    if (hasUnsafeCharacter(password)) return { code: 'password_notvalid' };
    return length < minLength ? { code: 'password_short', params: { min: minLength } } : undefined;
  }

  private async checkStrength(password: string, { email, ip }: PasswordContext): Promise<PasswordRefusal | undefined> {
    const { minScore } = this.config;
    if (minScore === 0) return undefined;
    const personalWords = new Set(email ? [email, ...email.split('@', 2)].flatMap(wordsIn) : []);
    const strength = await this.scorer.score(password, [...personalWords], ip);
    if (!strength) return { code: 'password_weak', advice: ['advice_too_intricate'] };
    return strength.score >= minScore ? undefined : { code: 'password_weak', advice: adviceFor(strength.patterns) };
  }

  private async checkBreaches(password: string): Promise<PasswordRefusal | undefined> {
    const { breachCheck } = this.config;
    if (!breachCheck) return undefined;
    try {
      return (await isBreached(password, breachCheck)) ? { code: 'password_breached' } : undefined;
    } catch (error) {
      if (breachCheck.whenDown === 'refuse' || !(error instanceof PasswordUnavailableError)) throw error;
      this.warn(`A password was let through unchecked: ${error.message}`);
      return undefined;
    }
  }

  private async askHost(password: string, { email }: PasswordContext): Promise<PasswordRefusal | undefined> {
    const { validator } = this.config;
    const verdict: unknown = validator ? await validator(password, { email }) : true;
    if (verdict === true) return undefined;
    return { code: 'password_weak', ...(typeof verdict === 'string' && verdict && { message: verdict }) };
  }
}
