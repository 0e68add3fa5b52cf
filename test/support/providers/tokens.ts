import { createHash, generateKeyPairSync } from 'node:crypto';
import { SignJWT, UnsecuredJWT } from 'jose';

export const now = () => Math.floor(Date.now() / 1000);
export const sha256 = (text) => createHash('sha256').update(text).digest();

// RSA keys are slow to make, so all providers in a process share them.
const pairs = new Map();
function pair(kid) {
  if (!pairs.has(kid)) pairs.set(kid, generateKeyPairSync('rsa', { modulusLength: 2048 }));
  return pairs.get(kid);
}

export const publicJwk = (kid) => ({ ...pair(kid).publicKey.export({ format: 'jwk' }), use: 'sig', kid });

export function signIdToken(claims, kid, { alg = 'RS256', wrongKey = false }, clientSecret = 'no shared secret') {
  if (alg === 'none') return new UnsecuredJWT(claims).encode();
  const key = alg === 'HS256' ? Buffer.from(clientSecret) : pair(wrongKey ? 'unpublished' : kid).privateKey;
  return new SignJWT(claims).setProtectedHeader({ alg, kid, typ: 'JWT' }).sign(key);
}
