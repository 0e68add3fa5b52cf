import { isUtf8 } from 'node:buffer';
import { isUint8Array } from 'node:util/types';
import type { HashOptions } from '../../base/options/password.options';
import { isRecord } from '../../base/options/rules';
import { passwordConfig } from './functions';
import { Hasher, type Verification } from './hasher';
import { writeForeign } from './stored-hash';

export interface PasswordValidatorOptions<Identity> extends HashOptions {
  /** Saves an upgraded hash. Write it only where `oldHash` still stands, or it may undo a change of password. */
  store?: (identity: Identity, newHash: string, oldHash: string) => unknown;
}

function fieldsOf<T extends object>(argument: T | null | undefined, name: string): Partial<T> {
  if (argument != null && !isRecord(argument)) throw new TypeError(`${name} must be an object.`);
  return argument ?? {};
}

/** A binary column gives bytes. A number is refused, because it may have lost leading zeros or its last digits. */
function saltText(salt: unknown): string | undefined {
  if (salt == null || typeof salt === 'string') return salt ?? undefined;
  if (isUint8Array(salt) && isUtf8(salt)) return Buffer.from(salt).toString();
  throw new TypeError('salt must be text, exactly as it was hashed. For a number, pass String(salt).');
}

/** Checks a password, upgrades its hash when that is due, and has the new hash stored. */
export class PasswordValidator<Identity = string | number> {
  private readonly hasher: Hasher;
  private readonly store: PasswordValidatorOptions<Identity>['store'];

  constructor(options: PasswordValidatorOptions<Identity> = {}) {
    const { store, ...hashOptions } = fieldsOf(options, 'The options');
    if (store !== undefined && typeof store !== 'function') throw new TypeError('store must be a function.');
    this.hasher = new Hasher(passwordConfig(hashOptions));
    this.store = store;
  }

  /** `salt` is that of a legacy hash. `identity` is passed on to `store`. */
  async validate(
    password: string,
    hash: string | null | undefined,
    details: { salt?: string; identity?: Identity } = {},
  ): Promise<Verification> {
    const { salt, identity } = fieldsOf(details, 'The third argument of validate(), { salt, identity },');
    // Asked for on every call, so the mistake shows now and not on the day that the cost is raised.
    if (this.store && hash && (identity == null || identity === '')) {
      throw new TypeError('validate() needs an identity under which to store an upgraded hash.');
    }
    const result = await this.hasher.verify(password, hash && writeForeign({ hash, salt: saltText(salt) }), true);
    if (hash && result.newHash) await this.store?.(identity as Identity, result.newHash, hash);
    return result;
  }

  /** Puts a legacy hash inside a modern one. Answers `undefined` for any hash that cannot be wrapped. */
  async wrap(hash: string, salt?: string): Promise<string | undefined> {
    return this.hasher.wrap(writeForeign({ hash, salt: saltText(salt) }));
  }
}
