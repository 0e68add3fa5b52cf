import { createHash, generateKeyPairSync, randomBytes, sign } from 'node:crypto';
import { isoCBOR } from '@simplewebauthn/server/helpers';

export const [PRESENT, VERIFIED, MAY_SYNC, SYNCED, WITH_CREDENTIAL] = [0x01, 0x04, 0x08, 0x10, 0x40];

const sha256 = (data) => createHash('sha256').update(data).digest();
const encoded = (bytes) => Buffer.from(bytes).toString('base64url');
const bytesOf = (text) => new Uint8Array(Buffer.from(text, 'base64url'));

function number(value, length) {
  const bytes = Buffer.alloc(length);
  bytes.writeUIntBE(value, 0, length);
  return bytes;
}

/** Each algorithm's key pair, and its public key in COSE's numbering. */
const KINDS = {
  ES256: [
    ['ec', { namedCurve: 'P-256' }],
    ({ x, y }) => ({ 1: 2, 3: -7, '-1': 1, '-2': bytesOf(x), '-3': bytesOf(y) }),
  ],
  EdDSA: [['ed25519'], ({ x }) => ({ 1: 1, 3: -8, '-1': 6, '-2': bytesOf(x) })],
  RS256: [['rsa', { modulusLength: 2048 }], ({ n, e }) => ({ 1: 3, 3: -257, '-1': bytesOf(n), '-2': bytesOf(e) })],
};

/**
 * One passkey, with the browser around it. Each ceremony's second argument makes it answer as no honest one would:
 * origin, rpId, flags, counter, type, challenge, client (more of clientDataJSON), userHandle, fmt and attStmt.
 */
export class Authenticator {
  /** With `counts`, its counter rises. Without, it stays at 0, as that of a synced passkey does. */
  constructor({ origin = 'https://shop.example', algorithm = 'ES256', counts = false, id = randomBytes(16) } = {}) {
    const [pair, cose] = KINDS[algorithm];
    const { publicKey, privateKey } = generateKeyPairSync(...pair);
    const fields = Object.entries(cose(publicKey.export({ format: 'jwk' })));
    const key = isoCBOR.encode(new Map(fields.map(([label, value]) => [Number(label), value])));
    Object.assign(this, { origin, algorithm, counts, privateKey, key, id: encoded(id), counter: 0 });
  }

  create(options, { fmt = 'none', attStmt = new Map(), ...bent } = {}) {
    this.userHandle = options.user.id;
    const id = bytesOf(this.id);
    const head = this.#head(options.rp.id, PRESENT | VERIFIED | WITH_CREDENTIAL, bent);
    const authData = new Uint8Array(Buffer.concat([head, Buffer.alloc(16), number(id.length, 2), id, this.key]));
    return this.#credential({
      clientDataJSON: encoded(this.#clientData('webauthn.create', options, bent)),
      attestationObject: encoded(isoCBOR.encode(new Map(Object.entries({ fmt, attStmt, authData })))),
      transports: ['internal', 'hybrid'],
    });
  }

  get(options, bent = {}) {
    const data = this.#head(options.rpId, PRESENT | VERIFIED, bent);
    const client = this.#clientData('webauthn.get', options, bent);
    const digest = this.algorithm === 'EdDSA' ? null : 'sha256';
    return this.#credential({
      clientDataJSON: encoded(client),
      authenticatorData: encoded(data),
      signature: encoded(sign(digest, Buffer.concat([data, sha256(client)]), this.privateKey)),
      userHandle: 'userHandle' in bent ? bent.userHandle : this.userHandle,
    });
  }

  #head(ownRpId, ownFlags, { rpId = ownRpId, flags = ownFlags, counter = this.counts ? ++this.counter : 0 }) {
    return Buffer.concat([sha256(rpId), number(flags, 1), number(counter, 4)]);
  }

  #clientData(ownType, options, { type = ownType, challenge = options.challenge, origin = this.origin, client }) {
    return Buffer.from(JSON.stringify({ type, challenge, origin, crossOrigin: false, ...client }));
  }

  #credential(response) {
    return { id: this.id, rawId: this.id, type: 'public-key', response, clientExtensionResults: {} };
  }
}

/** Adds the passkey by the routes, for whoever `client` is logged in as. */
export async function addPasskey(client, device, { name, ...bent } = {}) {
  const { body } = await client.post('passkeys/options');
  return client.post('passkeys', { response: device.create(body.options, bent), name });
}

export const assertion = async (client, device, bent = {}) =>
  device.get((await client.post('passkeys/login/options')).body.options, bent);

export const passkeyLogin = async (client, device, bent = {}, body = {}) =>
  client.post('passkeys/login', { response: await assertion(client, device, bent), ...body });
