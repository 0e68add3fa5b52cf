import { createCipheriv } from 'node:crypto';
import { type OldHash, type Reader, sameBytes } from './old-hash';
import { type ScryptCost, isScryptCost, isTooCostly, scryptKey } from './scrypt';

const EXPORTED = /^[\w+/-]{86}(==)?$/;
/** As Supabase keeps one that was imported there, with the project's parameters inside. */
const IN_SUPABASE = /^\$fbscrypt\$v=1,n=(\d\d?),r=(\d{1,9}),p=(\d{1,9})(?:,ss=([^,]*))?,sk=([^$]+)\$([^$]+)\$([^$]+)$/;

function hashOf(cost: ScryptCost, base64: (string | undefined)[]): OldHash | undefined {
  const [signerKey, separator, salt, expected] = base64.map((text = '') => Buffer.from(text, 'base64'));
  // With no key, every password would give the same empty result.
  if (!isScryptCost(cost) || !signerKey || signerKey.length < 16 || !separator || !salt || !expected) return undefined;
  return {
    format: 'firebase',
    tooCostly: isTooCostly(cost),
    async matches(input) {
      const key = await scryptKey(input, Buffer.concat([salt, separator]), 32, cost);
      return sameBytes(createCipheriv('aes-256-ctr', key, Buffer.alloc(16)).update(signerKey), expected);
    },
  };
}

export const readFirebase: Reader = ({ hash, salt }, { firebase }) => {
  const [, n, r, p, separator, signerKey, ownSalt, expected] = IN_SUPABASE.exec(hash) ?? [];
  if (n) return hashOf({ N: 2 ** Number(n), r: Number(r), p: Number(p) }, [signerKey, separator, ownSalt, expected]);
  if (!salt || !EXPORTED.test(hash)) return undefined;
  if (!firebase)
    return { format: 'firebase', lacks: 'password.firebase', tooCostly: false, matches: () => Promise.resolve(false) };
  const cost = { N: 2 ** firebase.memCost, r: firebase.rounds, p: 1 };
  return hashOf(cost, [firebase.signerKey, firebase.saltSeparator, salt, hash]);
};
