import type { AuthConfig } from '../../base/options/auth.config';
import { isRecord } from '../../base/options/rules';
import { loadLazily } from '../../base/package/package-files';
import type { Credential, StoredPasskey } from './passkey.store';
import { ALGORITHMS, relyingParty } from './webauthn-options';

import type * as WebAuthn from '@simplewebauthn/server';
import type * as Helpers from '@simplewebauthn/server/helpers';

export const LIBRARY = '@simplewebauthn/server';

const LONGEST_PART = 16_384;
/** 1,023 bytes, which is WebAuthn's limit. */
const LONGEST_ID = 1364;
const TRANSPORTS = ['ble', 'cable', 'hybrid', 'internal', 'nfc', 'smart-card', 'usb'];

const library = () => loadLazily(LIBRARY) as typeof WebAuthn;
const helpers = () => loadLazily(`${LIBRARY}/helpers`) as typeof Helpers;

/** A browser's answer, with only the parts that we read. */
export interface Answer<Part extends string> {
  id: string;
  challenge: string;
  parts: Record<Part | 'clientDataJSON', string>;
  transports: string[];
}

export const REGISTRATION = ['attestationObject'] as const;
export const ASSERTION = ['authenticatorData', 'signature', 'userHandle'] as const;

const isEncoded = (value: unknown, longest = LONGEST_PART): value is string =>
  typeof value === 'string' && value.length <= longest && /^[\w-]+={0,2}$/.test(value);

function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Takes a credential's JSON, as an object or as text. Answers `undefined` for what has not its shape. */
export function readAnswer<Part extends string>(given: unknown, names: readonly Part[]): Answer<Part> | undefined {
  const credential = typeof given === 'string' ? jsonIn(given) : given;
  if (!isRecord(credential) || credential.type !== 'public-key') return undefined;
  const { id, rawId, response } = credential;
  if (!isEncoded(id, LONGEST_ID) || id !== rawId || !isRecord(response)) return undefined;
  const entries = ['clientDataJSON', ...names].map((name) => [name, response[name]]);
  if (!entries.every(([, value]) => isEncoded(value))) return undefined;
  const parts = Object.fromEntries(entries) as Answer<Part>['parts'];
  const client = jsonIn(Buffer.from(parts.clientDataJSON, 'base64url').toString());
  // In a frame, the user cannot see which site they are answering.
  if (!isRecord(client) || typeof client.challenge !== 'string' || client.crossOrigin) return undefined;
  const transports = TRANSPORTS.filter(
    (name) => Array.isArray(response.transports) && response.transports.includes(name),
  );
  return { id, challenge: client.challenge, parts, transports };
}

const expectations = ({ challenge }: Answer<never>, config: AuthConfig) => {
  const { rpId, origins } = relyingParty(config);
  return { expectedChallenge: challenge, expectedOrigin: origins, expectedRPID: rpId, requireUserVerification: true };
};

const credentialJson = <Parts>(id: string, response: Parts) => ({
  id,
  rawId: id,
  type: 'public-key' as const,
  response,
  clientExtensionResults: {},
});

/** We ask for none. One that came anyway would have the library fetch addresses out of the sender's certificates. */
function withoutAttestation(encoded: string, { decodeAttestationObject, isoCBOR }: typeof Helpers): string {
  const authData = decodeAttestationObject(new Uint8Array(Buffer.from(encoded, 'base64url'))).get('authData');
  const bare = new Map<string, string | Uint8Array | Map<string, string>>([
    ['fmt', 'none'],
    ['attStmt', new Map()],
    ['authData', authData],
  ]);
  return Buffer.from(isoCBOR.encode(bare)).toString('base64url');
}

// The library throws for most faults, and its errors quote the response. So these answer only `undefined`.
// Neither judges the challenge.

export async function verifyRegistration(
  answer: Answer<'attestationObject'>,
  config: AuthConfig,
): Promise<Credential | undefined> {
  const [{ verifyRegistrationResponse }, tools, expected] = [library(), helpers(), expectations(answer, config)];
  try {
    const parts = { ...answer.parts, attestationObject: withoutAttestation(answer.parts.attestationObject, tools) };
    const response = credentialJson(answer.id, parts);
    const { registrationInfo } = await verifyRegistrationResponse({
      ...expected,
      response,
      supportedAlgorithmIDs: ALGORITHMS,
    });
    if (registrationInfo?.credential.id !== answer.id) return undefined;
    const { id, publicKey, counter } = registrationInfo.credential;
    const { transports } = answer;
    return {
      id,
      publicKey: Buffer.from(publicKey).toString('base64url'),
      counter,
      transports,
      synced: registrationInfo.credentialBackedUp,
    };
  } catch {
    return undefined;
  }
}

export async function verifyAssertion(
  answer: Answer<(typeof ASSERTION)[number]>,
  stored: StoredPasskey,
  config: AuthConfig,
): Promise<Pick<Credential, 'counter' | 'synced'> | undefined> {
  const [{ verifyAuthenticationResponse }, expected] = [library(), expectations(answer, config)];
  // The library does not look at the handle.
  if (answer.parts.userHandle.replace(/=+$/, '') !== stored.handle) return undefined;
  const { id, publicKey, counter } = stored.credential;
  const credential = { id, publicKey: new Uint8Array(Buffer.from(publicKey, 'base64url')), counter };
  try {
    const { verified, authenticationInfo } = await verifyAuthenticationResponse({
      ...expected,
      response: credentialJson(id, answer.parts),
      credential,
    });
    return verified
      ? { counter: authenticationInfo.newCounter, synced: authenticationInfo.credentialBackedUp }
      : undefined;
  } catch {
    return undefined;
  }
}
