import { sameText } from '../../base/crypto/tokens';
import { MOST } from '../../base/options/password.options';
import { loadLazily } from '../../base/package/package-files';
import type { Algorithm, StandardHash } from './algorithm';

export const BCRYPT_BYTES = 72;
const FORMAT = /^\$2[aby]\$(0[4-9]|[12]\d|3[01])\$[./A-Za-z\d]{53}$/;

let loaded: typeof import('bcrypt') | undefined;
const library = () => (loaded ??= loadLazily('bcrypt') as typeof import('bcrypt'));

export class Bcrypt implements Algorithm {
  readonly name = 'bcrypt';
  readonly inputLimit = BCRYPT_BYTES;

  constructor(readonly options: { cost: number }) {}

  static read(text: string): StandardHash | undefined {
    const cost = Number(FORMAT.exec(text)?.[1]);
    if (!cost) return undefined;
    // PHP's $2y$ and $2a$ compute what $2b$ does. The library refuses the first, and misreads long input for the second.
    const expected = `$2b$${text.slice(4)}`;
    return {
      algorithm: new Bcrypt({ cost }),
      tooCostly: cost > MOST.cost,
      outdated: false,
      // Not the library's compare(), which is not constant-time.
      matches: async (input) => sameText(await library().hash(input, expected), expected),
    };
  }

  hash(input: Buffer): Promise<string> {
    // Given only a cost, the library would make two more trips to the thread pool for the salt.
    return library().hash(input, library().genSaltSync(this.options.cost));
  }

  async idle(done?: Algorithm): Promise<void> {
    const input = Buffer.from('idle');
    if (!(done instanceof Bcrypt)) {
      await this.hash(input);
      return;
    }
    // Each cost doubles the one before, so these add up to exactly the difference.
    for (let { cost } = done.options; cost < this.options.cost; cost++) await new Bcrypt({ cost }).hash(input);
  }
}
