import { sameText } from '../../base/crypto/tokens';
import type { CheckableHash } from './algorithm';
import { WorkerPool } from './worker-pool';

const MD5 = /^\$(?<id>1)\$(?<salt>[^$\0]{0,8})\$(?<digest>[./A-Za-z\d]{22})$/;
const SHA =
  /^\$(?<id>[56])\$(?:rounds=(?<rounds>[1-9]\d{3,8})\$|(?!rounds=\d*\$))(?<salt>[^$\0]{0,16})\$(?<digest>[./A-Za-z\d]+)$/;

const KINDS = {
  1: { algorithm: 'md5', rounds: 1000, saltBytes: 8, digestLength: 22 },
  5: { algorithm: 'sha256', rounds: 5000, saltBytes: 16, digestLength: 43 },
  6: { algorithm: 'sha512', rounds: 5000, saltBytes: 16, digestLength: 86 },
} as const;

/** Seconds of work, as bcrypt's highest cost is. */
const MOST_ROUNDS = 1_000_000;
/** Every round hashes the password again, and SHA-crypt starts with work that grows as the square of its length. */
const LONGEST_PASSWORD_BYTES = 1024;

const workers = new WorkerPool<{ algorithm: string; rounds: number; salt: Uint8Array; password: Uint8Array }, string>(
  'assets/workers/crypt.cjs',
);

/** Reads `$1$`, `$5$` and `$6$`, in just the forms that PHP's `crypt()` writes: no other can equal its result. */
export function readCrypt(text: string): CheckableHash | undefined {
  const { id, rounds: stated, salt = '', digest = '' } = (MD5.exec(text) ?? SHA.exec(text))?.groups ?? {};
  if (!id) return undefined;
  const kind = KINDS[Number(id) as keyof typeof KINDS];
  if (Buffer.byteLength(salt) > kind.saltBytes || digest.length !== kind.digestLength) return undefined;
  const rounds = Number(stated ?? kind.rounds);
  return {
    tooCostly: rounds > MOST_ROUNDS,
    async matches(input) {
      if (input.length > LONGEST_PASSWORD_BYTES) return false;
      // A small Buffer is a view of Node's shared pool, all of which would be copied to the thread.
      const bytes = { salt: new TextEncoder().encode(salt), password: Uint8Array.from(input) };
      return sameText(await workers.ask({ algorithm: kind.algorithm, rounds, ...bytes }), digest);
    },
  };
}
