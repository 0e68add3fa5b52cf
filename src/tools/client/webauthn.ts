import { fromBase64url, toBase64url } from './encoding.js';
import { platform } from './platform.js';

/** WebAuthn's `PublicKeyCredentialCreationOptionsJSON`. */
export interface CreationOptions {
  challenge: string;
  rp: { id: string; name: string };
  user: { id: string; name: string; displayName: string };
  pubKeyCredParams: { type: 'public-key'; alg: number }[];
  excludeCredentials: { type: 'public-key'; id: string; transports: string[] }[];
  authenticatorSelection: { residentKey: 'required'; requireResidentKey: true; userVerification: 'required' };
  attestation: 'none';
  timeout: number;
}

/** WebAuthn's `PublicKeyCredentialRequestOptionsJSON`. */
export interface RequestOptions {
  challenge: string;
  rpId: string;
  userVerification: 'required';
  timeout: number;
}

const PARTS = ['clientDataJSON', 'attestationObject', 'authenticatorData', 'signature', 'userHandle'] as const;

interface Credential {
  id: string;
  type: string;
  response: Partial<Record<(typeof PARTS)[number], ArrayBuffer | null>> & { getTransports?(): string[] };
}

const withBytes = (each: { id: string }) => ({ ...each, id: fromBase64url(each.id) });

/** Converts by hand, since older browsers, and the credentials that password managers make, lack WebAuthn's JSON methods. */
export async function askBrowser(options: CreationOptions | RequestOptions, more: object): Promise<object | null> {
  const ofNew = 'user' in options && {
    user: withBytes(options.user),
    excludeCredentials: options.excludeCredentials.map(withBytes),
  };
  const publicKey = { ...options, ...ofNew, challenge: fromBase64url(options.challenge) };
  const credential = await platform.navigator.credentials[ofNew ? 'create' : 'get']({ publicKey, ...more });
  if (!credential) return null;
  const { id, type, response } = credential as Credential;
  const parts = Object.fromEntries(
    PARTS.flatMap((name) => (response[name] ? [[name, toBase64url(response[name])]] : [])),
  );
  return { id, rawId: id, type, response: { ...parts, transports: response.getTransports?.() } };
}
