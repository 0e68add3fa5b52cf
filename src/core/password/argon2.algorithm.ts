import { timingSafeEqual } from 'node:crypto';
import { MOST } from '../../base/options/password.options';
import { loadLazily } from '../../base/package/package-files';
import type { Algorithm, StandardHash } from './algorithm';

const FORMAT =
  /^\$(argon2id?)(?:\$v=(16|19))?\$((?:[mtp]=\d{1,10},?){3})\$([A-Za-z\d+/]{11,86})\$([A-Za-z\d+/]{16,171})$/;
const LEAST_MEMORY_PER_THREAD = 8;

// The library's names for these are const enums, which exist only in its types.
const VARIANTS = { argon2i: 1, argon2id: 2 };
const VERSIONS = { 16: 0, 19: 1 };

let loaded: typeof import('@node-rs/argon2') | undefined;
const library = () => (loaded ??= loadLazily('@node-rs/argon2') as typeof import('@node-rs/argon2'));

export class Argon2 implements Algorithm {
  readonly inputLimit = Infinity;

  constructor(
    readonly name: keyof typeof VARIANTS,
    readonly options: { memoryCost: number; timeCost: number; threads: number },
  ) {}

  static read(text: string): StandardHash | undefined {
    const [, name, version, parameters = '', salt = '', digest = ''] = FORMAT.exec(text) ?? [];
    const parameter = (letter: string) => Number(new RegExp(`${letter}=(\\d+)`).exec(parameters)?.[1]);
    const [memoryCost, timeCost, threads] = [parameter('m'), parameter('t'), parameter('p')];
    if (!(timeCost >= 1 && threads >= 1 && memoryCost >= LEAST_MEMORY_PER_THREAD * threads)) return undefined;

    const algorithm = new Argon2(name === 'argon2i' ? name : 'argon2id', { memoryCost, timeCost, threads });
    const outdated = version !== '19';
    const expected = Buffer.from(digest, 'base64');
    const settings = {
      ...algorithm.settings,
      version: VERSIONS[outdated ? 16 : 19],
      salt: Buffer.from(salt, 'base64'),
      outputLen: expected.length,
    };
    return {
      algorithm,
      outdated,
      tooCostly:
        memoryCost > MOST.memoryCost ||
        timeCost > MOST.timeCost ||
        threads > MOST.threads ||
        algorithm.work > MOST.memoryTimesPasses,
      matches: async (input) => timingSafeEqual(await library().hashRaw(input, settings), expected),
    };
  }

  hash(input: Buffer): Promise<string> {
    return library().hash(input, this.settings);
  }

  async idle(done?: Algorithm): Promise<void> {
    const { timeCost, threads } = this.options;
    const memoryCost = Math.floor((this.work - (done instanceof Argon2 ? done.work : 0)) / timeCost);
    if (memoryCost < LEAST_MEMORY_PER_THREAD * threads) return;
    await new Argon2(this.name, { memoryCost, timeCost, threads }).hash(Buffer.from('idle'));
  }

  private get work(): number {
    return this.options.memoryCost * this.options.timeCost;
  }

  private get settings() {
    const { memoryCost, timeCost, threads } = this.options;
    return { algorithm: VARIANTS[this.name], memoryCost, timeCost, parallelism: threads };
  }
}
