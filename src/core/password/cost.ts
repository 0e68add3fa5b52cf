import { MOST, type PasswordAlgorithm } from '../../base/options/password.options';
import { Bcrypt } from './bcrypt.algorithm';
import { hashPassword, verifyPassword } from './functions';

export interface CostTiming {
  cost: number;
  /** What one hash took on this machine. */
  seconds: number;
}

export interface SelfTestResult {
  algorithm: PasswordAlgorithm;
  ok: boolean;
  problem?: string;
}

const LEAST_COST = 4;
const PASSWORD = 'plain ascii 1';

/** Made by PHP 8.2. A library that only agreed with itself would pass a round trip. */
const KNOWN_ANSWERS: [PasswordAlgorithm, string][] = [
  ['bcrypt', '$2y$05$orpXwGvPiDdAoOrTDiNaM.gANOK9RaWih/P/xYG63LCbIzfiV9LxS'],
  ['argon2id', '$argon2id$v=19$m=2048,t=3,p=1$NEgwYTA4eHgvTTBhN0laMQ$DAiQcQlRJmjh+jPAgbc8eIbp53Qmz1f9zgRp5tpil74'],
  ['argon2i', '$argon2i$v=19$m=1024,t=2,p=1$RGNWenB5S242S0ZTMWVpbQ$uUkctKUuDQMxvQsXv2AExsUgGL9yy7ObEpUNaij6K04'],
];

/** The better of two runs, since other work on the machine only ever adds time. */
async function timeBcrypt(cost: number): Promise<number> {
  const once = async () => {
    const start = performance.now();
    await new Bcrypt({ cost }).hash(Buffer.from(PASSWORD));
    return (performance.now() - start) / 1000;
  };
  return Math.min(await once(), await once());
}

/** The bcrypt cost whose hash takes nearest to `seconds` on this machine. */
export async function findCost(seconds = 0.2, time = timeBcrypt): Promise<CostTiming> {
  if (!Number.isFinite(seconds) || seconds <= 0) throw new RangeError('The time must be a number of seconds above 0.');
  for (let cost = LEAST_COST; ; cost++) {
    const taken = await time(cost);
    // The next cost takes twice as long, so from here on it would be further from the aim.
    if (taken * Math.SQRT2 >= seconds || cost === MOST.cost) return { cost, seconds: taken };
  }
}

async function problemWith(algorithm: PasswordAlgorithm, knownHash: string): Promise<string | undefined> {
  const options = { algorithm, cost: LEAST_COST, memoryCost: 64, timeCost: 1 };
  try {
    if (!(await verifyPassword(PASSWORD, knownHash, options))) return 'it does not verify a hash made by PHP';
    if (await verifyPassword('wrong', knownHash, options)) return 'it accepts a wrong password';
    const ownHash = await hashPassword(PASSWORD, options);
    return (await verifyPassword(PASSWORD, ownHash, options)) ? undefined : 'it does not verify its own hash';
  } catch (error) {
    return error instanceof Error ? error.message : String(error);
  }
}

/** Whether each algorithm's native library loads and gives the right answers in this runtime. */
export function selfTest(): Promise<SelfTestResult[]> {
  return Promise.all(
    KNOWN_ANSWERS.map(async ([algorithm, knownHash]) => {
      const problem = await problemWith(algorithm, knownHash);
      return problem === undefined ? { algorithm, ok: true } : { algorithm, ok: false, problem };
    }),
  );
}
