import { sameText } from '../../../base/crypto/tokens';
import { WorkerPool } from '../worker-pool';
import type { OldHash, Reader } from './old-hash';

const MD5 = /^\$(?<id>1)\$(?<salt>[^$\0]{0,8})\$(?<digest>[./A-Za-z\d]{22})$/;
const SHA =
  /^\$(?<id>[56])\$(?:rounds=(?<rounds>[1-9]\d{3,8})\$|(?!rounds=\d*\$))(?<salt>[^$\0]{0,16})\$(?<digest>[./A-Za-z\d]+)$/;
const PHPASS = /^\$[PH]\$([5-9A-S])([!-~]{8})([./A-Za-z\d]{22})$/;

const KINDS = {
  1: { algorithm: 'md5', rounds: 1000, saltBytes: 8, digestLength: 22 },
  5: { algorithm: 'sha256', rounds: 5000, saltBytes: 16, digestLength: 43 },
  6: { algorithm: 'sha512', rounds: 5000, saltBytes: 16, digestLength: 86 },
} as const;

/** Seconds of work, as bcrypt's highest cost is. */
const [MOST_ROUNDS, MOST_PHPASS_ROUNDS] = [1_000_000, 2 ** 20];
/** Every round hashes the password again, and SHA-crypt starts with work that grows as the square of its length. */
const LONGEST_PASSWORD_BYTES = 1024;

const workers = new WorkerPool<{ algorithm: string; rounds: number; salt: Uint8Array; password: Uint8Array }, string>(
  'assets/workers/crypt.cjs',
);

function checkOf(
  algorithm: string,
  rounds: number,
  salt: string,
  digest: string,
): Pick<OldHash, 'onWorker' | 'matches'> {
  return {
    onWorker: true,
    async matches(input) {
      if (input.length > LONGEST_PASSWORD_BYTES) return false;
      // A small Buffer is a view of Node's shared pool, all of which would be copied to the thread.
      const bytes = { salt: new TextEncoder().encode(salt), password: Uint8Array.from(input) };
      return sameText(await workers.ask({ algorithm, rounds, ...bytes }), digest);
    },
  };
}

/** Reads `$1$`, `$5$` and `$6$`, in just the forms that PHP's `crypt()` writes: no other can equal its result. */
export const readCrypt: Reader = ({ hash }) => {
  const { id, rounds: stated, salt = '', digest = '' } = (MD5.exec(hash) ?? SHA.exec(hash))?.groups ?? {};
  if (!id) return undefined;
  const { algorithm, ...kind } = KINDS[Number(id) as keyof typeof KINDS];
  if (Buffer.byteLength(salt) > kind.saltBytes || digest.length !== kind.digestLength) return undefined;
  const rounds = Number(stated ?? kind.rounds);
  return { format: `${algorithm}-crypt`, tooCostly: rounds > MOST_ROUNDS, ...checkOf(algorithm, rounds, salt, digest) };
};

export function readPhpass(text: string): OldHash | undefined {
  const [, power, salt = '', digest = ''] = PHPASS.exec(text) ?? [];
  if (!power) return undefined;
  // Its digits start with . and /, and go on as those of base 36 do.
  const rounds = 2 ** (parseInt(power, 36) + 2);
  return { format: 'phpass', tooCostly: rounds > MOST_PHPASS_ROUNDS, ...checkOf('phpass', rounds, salt, digest) };
}
