import { isUint8Array } from 'node:util/types';
import type { PasswordConfig } from '../../base/options/password.options';
import { guarded } from './legacy-schemes';
import { PasswordUnavailableError } from './unavailable.error';

/** PHP writes neither start. */
const OURS = /^\$(?:2b|gatehouse)\$/;

/**
 * The `legacyPrehash` option. A hash's text says whether it is of the password or of its pre-hash, and only that is
 * tried. Trying both would double the work, and let the pre-hash itself log in.
 */
export class LegacyPrehash {
  constructor(private readonly prehash: PasswordConfig['legacyPrehash']) {}

  get isOn(): boolean {
    return this.prehash !== undefined;
  }

  covers(stored: unknown): stored is string {
    return this.isOn && typeof stored === 'string' && !OURS.test(stored);
  }

  /** What PHP hashed in the password's place, if the option covers this hash. */
  async inputFor(password: string, stored: unknown): Promise<Buffer | undefined> {
    const { prehash } = this;
    if (!prehash) return undefined;
    // Called for every hash and for none, so that neither its time nor its failure reveals an account.
    const made: unknown = await guarded('legacyPrehash', () => prehash(password));
    const bytes = typeof made === 'string' ? Buffer.from(made) : isUint8Array(made) && Buffer.from(made);
    if (!bytes || !bytes.length) throw new PasswordUnavailableError('password.legacyPrehash returned no text or bytes');
    if (!this.covers(stored)) return undefined;
    // Except for Argon2, PHP stops reading at a NUL. If that left nothing, one wrong password in 256 would match.
    const end = stored.startsWith('$argon2') ? -1 : bytes.indexOf(0);
    return end > 0 ? bytes.subarray(0, end) : bytes;
  }
}
