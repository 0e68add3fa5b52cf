import { isDeepStrictEqual } from 'node:util';
import type { PasswordConfig } from '../../base/options/password.options';
import type { CheckableHash } from './algorithm';
import { AlgorithmChoice } from './algorithm-choice';
import { BCRYPT_BYTES } from './bcrypt.algorithm';
import { readOldFormat } from './formats';
import type { OldHash, SourceSecrets } from './formats/old-hash';
import { trimmed } from './formats/wordpress';
import { hashQueue } from './hash-queue';
import { LegacyPrehash } from './legacy-prehash';
import { LegacySchemes } from './legacy-schemes';
import { LONGEST_INPUT, composed, isHashable, spellingsOf } from './password-text';
import { Peppers, prehash } from './peppers';
import {
  type ForeignHash,
  LONGEST_STORED_HASH,
  type ModernHash,
  type Steps,
  isStorable,
  readForeign,
  readModern,
  writeModern,
} from './stored-hash';

export interface Verification {
  valid: boolean;
  /** Given when the password is right and its stored hash is out of date. Store it in that one's place. */
  newHash?: string;
}

/** One spelling of a password, and the bytes that stand for it in a given hash. */
interface Candidate {
  spelling: string;
  bytes: Buffer;
}

type ReadHash = CheckableHash & { steps?: Steps; lacks?: string };

/** Makes, checks and upgrades hashes under one set of options. */
export class Hasher {
  private readonly algorithms: AlgorithmChoice;
  private readonly peppers: Peppers;
  private readonly legacy: LegacySchemes;
  private readonly legacyPrehash: LegacyPrehash;
  private readonly queueLimit: number;
  readonly #secrets: SourceSecrets;

  constructor(config: PasswordConfig) {
    this.algorithms = new AlgorithmChoice(config);
    this.peppers = new Peppers(config.pepper, config.previousPeppers);
    this.legacy = new LegacySchemes(config.legacy);
    this.legacyPrehash = new LegacyPrehash(config.legacyPrehash);
    this.queueLimit = config.queueLimit;
    this.#secrets = { devisePepper: config.devisePepper, firebase: config.firebase };
  }

  async hash(password: string): Promise<string> {
    if (!isHashable(password)) {
      throw new TypeError(
        `A password must be text of at most ${LONGEST_INPUT} characters, with no NUL or lone surrogate.`,
      );
    }
    return hashQueue.run(this.queueLimit, () => this.make(Buffer.from(composed(password))));
  }

  /** Every outcome takes one turn in the queue. If a right password could skip it, a full queue would give free guesses. */
  async verify(password: unknown, stored: unknown, upgrade: boolean, spell = spellingsOf): Promise<Verification> {
    if (!isHashable(password)) return { valid: false };
    const spellings = spell(password);
    const foreign = readForeign(stored);
    // A salt beside a modern hash may be part of a legacy scheme, or just left over from one. Both are tried.
    const unsalted = foreign?.hash ?? stored;
    const old = this.readOld(stored);
    const parsed = old ? undefined : readModern(unsalted);
    const modern = parsed && !this.obstacleTo(parsed) ? parsed : undefined;
    // Of the old formats, PHP's password_verify reads only those of crypt().
    const prehashed = old && !old.format.endsWith('-crypt') ? undefined : unsalted;

    // The host's legacy code runs before the turn, so that it cannot hold a slot by hanging.
    const legacyMatch = foreign !== undefined && (await this.matchesLegacy(spellings, foreign));
    const candidates = await Promise.all(
      spellings.map((spelling) => this.candidate(spelling, prehashed, modern?.steps)),
    );

    return hashQueue.run(this.queueLimit, async () => {
      const match = legacyMatch ? undefined : await this.matchEvenly(candidates, modern, old);
      if (!legacyMatch && !match) return { valid: false };
      const partial = match && !this.legacyPrehash.covers(prehashed) && provenPart(match, modern, old);
      const respelled = match && !partial && match.spelling !== spellings[0];
      const algorithm = this.algorithms.after(old?.inner ?? parsed);
      if (!upgrade || !(legacyMatch || respelled || this.needsRehash(unsalted, algorithm))) return { valid: true };
      const typed = Buffer.from(composed(password));
      // Spaces that were ignored may be a slip or a habit, so the new hash must ignore them too.
      const trim = (old?.trims ?? modern?.steps.trim) && trimmed(typed).length < typed.length;
      const newHash = await (partial
        ? this.make(partial, { trim, cut72: true }, algorithm)
        : this.make(trim ? trimmed(typed) : typed, { trim }, algorithm));
      return { valid: true, newHash };
    });
  }

  needsRehash(stored: unknown, algorithm = this.algorithms.current): boolean {
    const modern = readModern(stored);
    return (
      !modern ||
      modern.outdated ||
      this.readOld(stored) !== undefined ||
      this.legacyPrehash.covers(stored) ||
      modern.steps.wrap !== undefined ||
      modern.steps.pepper !== this.peppers.currentId ||
      modern.algorithm.name !== algorithm.name ||
      !isDeepStrictEqual(modern.algorithm.options, algorithm.options)
    );
  }

  /** Hashes a legacy hash, which needs no password. Answers `undefined` for one that cannot be wrapped. */
  async wrap(stored: unknown, queueLimit = this.queueLimit): Promise<string | undefined> {
    const foreign = readForeign(stored);
    const known = foreign && !readModern(foreign.hash) && this.legacy.wrappable(foreign);
    if (!known) return undefined;
    const wrap = { scheme: known.scheme, salt: foreign.salt };
    const wrapped = await hashQueue.run(queueLimit, () => this.make(Buffer.from(known.digest), { wrap }));
    return wrapped.length <= LONGEST_STORED_HASH ? wrapped : undefined;
  }

  /** Why no password can match this hash, in words for the operator. */
  faultIn(stored: string): string | undefined {
    const foreign = readForeign(stored);
    if (foreign && this.legacy.fits(foreign)) return undefined;
    const hash = this.readOld(stored) ?? readModern(foreign?.hash ?? stored);
    return hash ? this.obstacleTo(hash) : 'it is damaged, or in a format that password.legacy does not cover';
  }

  /** The host's scheme may do more to the password than the format does, so a hash that it fits is left to it. */
  private readOld(stored: unknown): OldHash | undefined {
    const foreign = readForeign(stored);
    if (!isStorable(stored) || (foreign && this.legacy.fits(foreign))) return undefined;
    return readOldFormat(foreign ?? { hash: stored }, this.#secrets);
  }

  private obstacleTo({ tooCostly, lacks, steps: { pepper, wrap } = {} }: ReadHash): string | undefined {
    if (tooCostly) return 'its cost is above the ceiling';
    if (lacks) return `it needs the option ${lacks}`;
    if (pepper && !this.peppers.has(pepper)) return 'its pepper is in neither password.pepper nor previousPeppers';
    if (wrap && !this.legacy.canRedo(wrap.scheme)) return 'it wraps a scheme that password.legacy does not name';
    return undefined;
  }

  private async matchesLegacy(spellings: string[], foreign: ForeignHash): Promise<boolean> {
    for (const spelling of spellings) if (await this.legacy.matches(spelling, foreign)) return true;
    return false;
  }

  private async candidate(spelling: string, stored: unknown, { trim, wrap, cut72 }: Steps = {}): Promise<Candidate> {
    const whole =
      (await this.legacyPrehash.inputFor(spelling, stored)) ??
      Buffer.from(wrap ? await this.legacy.redo(wrap.scheme, spelling, wrap.salt) : spelling);
    const bytes = trim ? trimmed(whole) : whole;
    return { spelling, bytes: cut72 ? bytes.subarray(0, BCRYPT_BYTES) : bytes };
  }

  /** A refusal must take as long with a cheap hash, or none, as with a current one. */
  private async matchEvenly(candidates: Candidate[], modern?: ModernHash, found?: OldHash) {
    const old = found && !this.obstacleTo(found) ? found : undefined;
    const done = (old?.inner ?? modern)?.algorithm;
    const idle = async () => {
      for (let tries = candidates.length; tries > 0; tries--) await this.algorithms.current.idle(done);
    };
    // Its work cannot be subtracted from ours, so it runs alongside. The others would take a second thread of the pool.
    if (old?.onWorker) return (await Promise.all([this.firstMatch(candidates, old), idle()]))[0];
    const hash = old ?? modern;
    const match = hash && (await this.firstMatch(candidates, hash));
    if (!match) await idle();
    return match;
  }

  private async firstMatch(candidates: Candidate[], hash: ReadHash): Promise<Candidate | undefined> {
    for (const candidate of candidates) {
      if (await hash.matches(this.condense(candidate.bytes, hash.steps))) return candidate;
    }
    return undefined;
  }

  private async make(
    bytes: Buffer,
    origin: Pick<Steps, 'trim' | 'wrap' | 'cut72'> = {},
    algorithm = this.algorithms.current,
  ): Promise<string> {
    const pepper = this.peppers.currentId;
    const fillsInput = !pepper && bytes.length >= algorithm.inputLimit;
    // Without a step, our Argon2 hashes would look like PHP's, which are of the host's pre-hash.
    const needsTag = !pepper && this.legacyPrehash.isOn && algorithm.name !== 'bcrypt';
    // Plain bcrypt makes the same cut by itself, so there the hash needs no tag.
    const steps =
      fillsInput && origin.cut72 ? { trim: origin.trim } : { ...origin, pepper, prehash: fillsInput || needsTag };
    return writeModern(steps, await algorithm.hash(this.condense(bytes, steps)));
  }

  private condense(bytes: Buffer, steps: Steps = {}): Buffer {
    if (steps.pepper) return this.peppers.mix(steps.pepper, bytes);
    return steps.prehash ? prehash(bytes) : bytes;
  }
}

/**
 * The bytes that a match vouches for, if it ignored the rest. An upgrade keeps to these:
 * hashing all that was typed would turn a slip near the end into the user's password.
 */
function provenPart({ bytes }: Candidate, modern?: ModernHash, old?: OldHash): Buffer | undefined {
  if (!modern) {
    const read = old?.trims ? trimmed(bytes) : bytes;
    return old?.cuts && read.length >= BCRYPT_BYTES ? read.subarray(0, BCRYPT_BYTES) : undefined;
  }
  const { algorithm, steps } = modern;
  const cut = steps.cut72 || (!steps.wrap && !steps.prehash && !steps.pepper && bytes.length >= algorithm.inputLimit);
  return cut ? bytes.subarray(0, BCRYPT_BYTES) : undefined;
}
