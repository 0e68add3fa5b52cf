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

/** Reads `$1$`, `$5$` and `$6$`, in just the forms that PHP's `crypt()` writes: no other can equal its result. */
export function readCrypt(text: string): { tooCostly: boolean } | undefined {
  const { id, rounds: stated, salt = '', digest = '' } = (MD5.exec(text) ?? SHA.exec(text))?.groups ?? {};
  if (!id) return undefined;
  const kind = KINDS[Number(id) as keyof typeof KINDS];
  if (Buffer.byteLength(salt) > kind.saltBytes || digest.length !== kind.digestLength) return undefined;
  const rounds = Number(stated ?? kind.rounds);
  return { tooCostly: rounds > MOST_ROUNDS };
}
