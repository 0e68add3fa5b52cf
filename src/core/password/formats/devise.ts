import { BCRYPT_BYTES, Bcrypt } from '../bcrypt.algorithm';
import { type Reader, around } from './old-hash';

/** Nothing in the text tells it from plain bcrypt, so with the pepper set, each `$2a$` is Devise's. We write none. */
export const readDevise: Reader = ({ hash }, { devisePepper }) => {
  const inner = devisePepper && hash.startsWith('$2a$') && Bcrypt.read(hash);
  if (!inner) return undefined;
  const peppered = (input: Buffer) => Buffer.concat([input, Buffer.from(devisePepper)]).subarray(0, BCRYPT_BYTES);
  return { ...around('devise', inner, peppered), cuts: true };
};
