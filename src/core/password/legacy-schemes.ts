import { createHash } from 'node:crypto';
import { sameText } from '../../base/crypto/tokens';
import {
  LEGACY_DIGESTS,
  type LegacyDigest,
  type LegacyRecipe,
  type LegacyScheme,
} from '../../base/options/password.options';
import type { ForeignHash } from './stored-hash';
import { PasswordUnavailableError } from './unavailable.error';

const HEX_DIGITS: Record<string, number> = { md5: 32, sha1: 40, sha256: 64, sha512: 128 };

function digestRecipe(name: LegacyDigest): LegacyRecipe {
  const algorithm = name.slice(0, name.indexOf('('));
  return {
    name,
    pattern: new RegExp(`^[\\da-f]{${HEX_DIGITS[algorithm] ?? 0}}$`, 'i'),
    hash: (password, salt = '') =>
      createHash(algorithm)
        .update(name.endsWith('(salt+password)') ? salt + password : password + salt)
        .digest('hex'),
  };
}

const READY: ReadonlyMap<string, LegacyRecipe> = new Map(LEGACY_DIGESTS.map((name) => [name, digestRecipe(name)]));

/** What the host's code throws is dropped, because it may quote the password or the hash. */
export async function guarded<T>(option: string, call: () => T | Promise<T>): Promise<T> {
  try {
    return await call();
  } catch (error) {
    throw new PasswordUnavailableError(`password.${option} threw ${error instanceof Error ? error.name : 'a value'}`);
  }
}

/** Old systems wrote hex in either case. */
const canonical = ({ name }: LegacyRecipe, hash: string) => (READY.has(name) ? hash.toLowerCase() : hash);

/** The `legacy` option. Each hash has one owner, so a hash that logs in is wrapped under the very same scheme. */
export class LegacySchemes {
  private readonly schemes: readonly Exclude<LegacyScheme, string>[];

  constructor(schemes: readonly LegacyScheme[]) {
    this.schemes = schemes.map((scheme) => (typeof scheme === 'string' ? digestRecipe(scheme) : scheme));
  }

  fits({ hash }: ForeignHash): boolean {
    return this.ownerOf(hash) !== undefined;
  }

  async matches(password: string, { hash, salt }: ForeignHash): Promise<boolean> {
    const owner = this.ownerOf(hash);
    if (!owner) return false;
    if (typeof owner !== 'function')
      return sameText(await this.redo(owner.name, password, salt), canonical(owner, hash));
    return (await guarded<unknown>('legacy', () => owner(password, hash, salt))) === true;
  }

  /** The scheme's name and what `redo` will give for the right password, if the scheme can make its hashes again. */
  wrappable({ hash }: ForeignHash): { scheme: string; digest: string } | undefined {
    const owner = this.ownerOf(hash);
    return typeof owner === 'object' ? { scheme: owner.name, digest: canonical(owner, hash) } : undefined;
  }

  canRedo(name: string): boolean {
    return this.named(name) !== undefined;
  }

  async redo(name: string, password: string, salt: string | undefined): Promise<string> {
    const hash: unknown = await guarded('legacy', () => this.named(name)?.hash(password, salt));
    if (typeof hash !== 'string') throw new PasswordUnavailableError(`password.legacy: ${name} did not return text`);
    return hash;
  }

  /** Ready digests are always found, so that hashes wrapped under them outlive the option. */
  private named(name: string): LegacyRecipe | undefined {
    return READY.get(name) ?? this.schemes.filter((scheme) => typeof scheme === 'object').find((s) => s.name === name);
  }

  private ownerOf(hash: string) {
    // Unlike test(), search() keeps no position in a pattern that has the g flag.
    return this.schemes.find((scheme) => typeof scheme === 'function' || hash.search(scheme.pattern) >= 0);
  }
}
