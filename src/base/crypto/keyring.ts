import { Inject, Injectable } from '@nestjs/common';
import { createCipheriv, createDecipheriv, createHmac, hkdfSync, randomBytes } from 'node:crypto';
import { AUTH_CONFIG, type AuthConfig } from '../options/auth.config';
import { sameText } from './tokens';

const CIPHER = 'aes-256-gcm';
const FORMAT = 'v1';
const TAG = { authTagLength: 16 };

interface Subkeys {
  encryption: Buffer;
  signing: Buffer;
}

function derive(siteKey: string): Subkeys {
  const subkey = (use: string) => Buffer.from(hkdfSync('sha256', siteKey, 'nestjs-gatehouse', use, 32));
  return { encryption: subkey('encryption'), signing: subkey('signing') };
}

const mac = ({ signing }: Subkeys, purpose: string, text: string) =>
  createHmac('sha256', signing).update(`${purpose}\0${text}`).digest('hex');

function decrypt({ encryption }: Subkeys, purpose: string, sealed: string): string | undefined {
  const [format, nonce = '', body = '', tag = ''] = sealed.split('.');
  if (format !== FORMAT) return undefined;
  try {
    const decipher = createDecipheriv(CIPHER, encryption, Buffer.from(nonce, 'base64url'), TAG);
    decipher.setAAD(Buffer.from(purpose)).setAuthTag(Buffer.from(tag, 'base64url'));
    return Buffer.concat([decipher.update(body, 'base64url'), decipher.final()]).toString();
  } catch {
    return undefined;
  }
}

/**
 * Everything that depends on `site.key`. It writes with the current key and also reads with the previous ones.
 * `purpose` binds a value to its use, so that one cannot be passed off as another.
 */
@Injectable()
export class Keyring {
  readonly #current: Subkeys;
  readonly #all: Subkeys[];

  constructor(@Inject(AUTH_CONFIG) { site }: { site: Pick<AuthConfig['site'], 'key' | 'previousKeys'> }) {
    this.#current = derive(site.key);
    this.#all = [this.#current, ...site.previousKeys.map(derive)];
  }

  seal(purpose: string, text: string): string {
    const nonce = randomBytes(12);
    const cipher = createCipheriv(CIPHER, this.#current.encryption, nonce, TAG).setAAD(Buffer.from(purpose));
    const body = Buffer.concat([cipher.update(text), cipher.final()]);
    return [FORMAT, ...[nonce, body, cipher.getAuthTag()].map((part) => part.toString('base64url'))].join('.');
  }

  /** `undefined` if no key opens it. `stale` says that a previous key did, so it should be sealed again. */
  open(purpose: string, sealed: string): { text: string; stale: boolean } | undefined {
    for (const keys of this.#all) {
      const text = decrypt(keys, purpose, sealed);
      if (text !== undefined) return { text, stale: keys !== this.#current };
    }
    return undefined;
  }

  /** A keyed hash in hex: a signature, or a stand-in for a value that should not be stored. */
  sign(purpose: string, text: string): string {
    return mac(this.#current, purpose, text);
  }

  verify(purpose: string, text: string, signature: string): boolean {
    return this.#all.some((keys) => sameText(mac(keys, purpose, text), signature));
  }
}
