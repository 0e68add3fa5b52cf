import { Injectable, Logger } from '@nestjs/common';
import { type KeyObject, createPrivateKey, createPublicKey, generateKeyPairSync } from 'node:crypto';
import { Keyring } from '../../base/crypto/keyring';
import { randomToken } from '../../base/crypto/tokens';
import { Database } from '../../base/database/database';
import { unavailable } from '../../base/errors/auth.error';
import { CheckValues, type KeyStanding } from '../../core/site-key/check-values';
import { WRONG_KEY } from '../../core/site-key/site-key-check';
import { retiredAt, signerAt } from './key-schedule';
import { type PublishedKey, SigningKeyStore, type StoredKey } from './signing-key.store';

export interface Rotation {
  kid: string;
  signsFrom: Date;
}

interface Signer {
  kid: string;
  privateKey: KeyObject;
}

const purposeOf = ({ kid }: PublishedKey) => `signing key ${kid}`;

/** The table is read for each token and each key set, so all instances agree at every moment. */
@Injectable()
export class SigningKeys {
  #opened?: Signer;

  constructor(
    private readonly store: SigningKeyStore,
    private readonly keyring: Keyring,
    private readonly database: Database,
  ) {}

  async published(): Promise<PublishedKey[]> {
    const keys = await this.atLeastOne();
    const retired = retiredAt(keys, Date.now());
    return keys.filter((key) => !retired.includes(key)).map(({ published }) => published);
  }

  /** For a token that is to last `lifetime` milliseconds. */
  async signer(lifetime: number): Promise<Signer> {
    let keys = await this.atLeastOne();
    let key = signerAt(keys, Date.now());
    if (!key || !this.open(key)) {
      await this.replaceUnreadable(keys);
      keys = await this.store.all();
      key = signerAt(keys, Date.now());
    }
    const signer = key && this.open(key);
    if (!key || !signer) throw unavailable('site.key does not open the key that signs tokens.');
    if (key.longestLifetime < lifetime) await this.store.raiseLifetime(key, lifetime);
    return signer;
  }

  /** Publishes a key, which signs from `signsFrom` on. */
  async rotate(signsFrom: number): Promise<Rotation> {
    const added = await this.addAfter(await this.atLeastOne(), signsFrom);
    return added ? { kid: added.published.kid, signsFrom: new Date(signsFrom) } : this.rotate(signsFrom);
  }

  /** For a leak: a new key signs at once, and no token of the others can be checked any more. */
  async replaceAll(): Promise<Rotation> {
    const keys = await this.store.all();
    // From 0, since an instance whose clock is behind has no other key left.
    const added = await this.addAfter(keys, 0);
    if (!added) return this.replaceAll();
    for (const key of keys) await this.store.remove(key);
    return { kid: added.published.kid, signsFrom: new Date() };
  }

  async deleteRetired(): Promise<void> {
    for (const key of retiredAt(await this.store.all(), Date.now())) await this.store.remove(key);
  }

  /** After `site.key` was rotated. An instance that is a step behind must not undo it. */
  async resealStale(): Promise<void> {
    for (const key of await this.store.all()) {
      const opened = this.keyring.open(purposeOf(key.published), key.sealed);
      if (opened?.stale && (await this.standing()) === 'current')
        await this.store.reseal(key, this.keyring.seal(purposeOf(key.published), opened.text));
    }
  }

  private async atLeastOne(): Promise<StoredKey[]> {
    const keys = await this.store.all();
    if (keys.length > 0) return keys;
    await this.addAfter(keys, 0);
    return this.store.all();
  }

  private open({ published, sealed }: StoredKey): Signer | undefined {
    if (this.#opened?.kid === published.kid) return this.#opened;
    const opened = this.keyring.open(purposeOf(published), sealed);
    return opened && (this.#opened = { kid: published.kid, privateKey: createPrivateKey(opened.text) });
  }

  /** Only with the app's own `site.key`, or two instances with different ones would replace each other's for ever. */
  private async replaceUnreadable(keys: StoredKey[]): Promise<void> {
    if ((await this.standing()) !== 'current') throw unavailable(`No token can be signed. ${WRONG_KEY}`);
    if (!(await this.addAfter(keys, Date.now()))) return;
    new Logger('Gatehouse').warn('site.key does not open the key that signed tokens, so a new one signs from now on.');
  }

  private standing(): Promise<KeyStanding> {
    return new CheckValues(this.database).standingOf(this.keyring);
  }

  /** Answers `undefined` if somebody else has added a key since `keys` were read. */
  private async addAfter([newest]: StoredKey[], signsFrom: number): Promise<StoredKey | undefined> {
    // The other instances could not open it.
    if ((await this.standing()) === 'wrong') throw unavailable(`No key to sign tokens can be made. ${WRONG_KEY}`);
    const { publicKey, privateKey } = generateKeyPairSync('ec', {
      namedCurve: 'P-256',
      publicKeyEncoding: { type: 'spki', format: 'pem' },
      privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
    });
    const { x = '', y = '' } = createPublicKey(publicKey).export({ format: 'jwk' });
    const published: PublishedKey = { kty: 'EC', crv: 'P-256', x, y, kid: randomToken(12), alg: 'ES256', use: 'sig' };
    const sealed = this.keyring.seal(purposeOf(published), privateKey);
    const key = { generation: (newest?.generation ?? 0) + 1, published, sealed, signsFrom, longestLifetime: 0 };
    return (await this.store.add(key)) ? key : undefined;
  }
}
