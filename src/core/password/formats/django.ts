import { hash as digestOf, pbkdf2 } from 'node:crypto';
import { promisify } from 'node:util';
import { Argon2 } from '../argon2.algorithm';
import { Bcrypt } from '../bcrypt.algorithm';
import { type OldHash, type Reader, around, sameBytes } from './old-hash';
import { isScryptCost, isTooCostly, scryptKey } from './scrypt';

const PBKDF2 = /^pbkdf2_(sha256|sha1)\$([1-9]\d{0,9})\$([^$]+)\$([A-Za-z\d+/]+=)$/;
const SCRYPT = /^scrypt\$(\d{1,10})\$([^$]+)\$(\d{1,10})\$(\d{1,10})\$([A-Za-z\d+/]{86}==)$/;
const STANDARD = /^(?:(bcrypt|bcrypt_sha256)\$|argon2)(\$.+)$/;

/** Seconds of work, as bcrypt's highest cost is. */
const MOST_ITERATIONS = 10_000_000;

function readPbkdf2(text: string): OldHash | undefined {
  const [, digest = '', iterations, salt = '', key = ''] = PBKDF2.exec(text) ?? [];
  const expected = Buffer.from(key, 'base64');
  if (expected.length !== (digest === 'sha1' ? 20 : 32)) return undefined;
  return {
    format: `django-pbkdf2-${digest}`,
    tooCostly: Number(iterations) > MOST_ITERATIONS,
    matches: async (input) =>
      sameBytes(await promisify(pbkdf2)(input, salt, Number(iterations), expected.length, digest), expected),
  };
}

function readScrypt(text: string): OldHash | undefined {
  const [, N, salt = '', r, p, key = ''] = SCRYPT.exec(text) ?? [];
  const cost = { N: Number(N), r: Number(r), p: Number(p) };
  if (!isScryptCost(cost)) return undefined;
  return {
    format: 'django-scrypt',
    tooCostly: isTooCostly(cost),
    matches: async (input) => sameBytes(await scryptKey(input, salt, 64, cost), Buffer.from(key, 'base64')),
  };
}

function readStandard(text: string): OldHash | undefined {
  const [, name, standard = ''] = STANDARD.exec(text) ?? [];
  const inner = name ? Bcrypt.read(standard) : Argon2.read(standard);
  if (!inner) return undefined;
  if (!name) return around('django-argon2', inner);
  if (name === 'bcrypt') return { ...around('django-bcrypt', inner), cuts: true };
  return around('django-bcrypt-sha256', inner, (input) => Buffer.from(digestOf('sha256', input)));
}

export const readDjango: Reader = ({ hash }) => readPbkdf2(hash) ?? readScrypt(hash) ?? readStandard(hash);
