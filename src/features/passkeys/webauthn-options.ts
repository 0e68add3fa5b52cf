import { requireOn } from '../../base/errors/auth.error';
import type { AuthConfig } from '../../base/options/auth.config';
import type { Credential } from './passkey.store';

export const CEREMONY_MS = 5 * 60 * 1000;

/** ES256, EdDSA and RS256, by their COSE numbers. */
export const ALGORITHMS = [-7, -8, -257];

/** WebAuthn's `PublicKeyCredentialCreationOptionsJSON`. */
export interface PasskeyCreationOptions {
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
export interface PasskeyRequestOptions {
  challenge: string;
  rpId: string;
  userVerification: 'required';
  timeout: number;
}

/** Whose passkeys these are. It goes by the options alone, never by a request. */
export function relyingParty({ passkeys, site }: AuthConfig): { rpId: string; origins: string[] } {
  const { rpId = site.url.hostname, origins } = requireOn(passkeys);
  return { rpId, origins: [site.url.origin, ...origins] };
}

export function creationOptions(
  config: AuthConfig,
  challenge: string,
  owner: { email: string; handle: string },
  existing: Credential[],
): PasskeyCreationOptions {
  return {
    challenge,
    rp: { id: relyingParty(config).rpId, name: config.site.name },
    user: { id: owner.handle, name: owner.email, displayName: owner.email },
    pubKeyCredParams: ALGORITHMS.map((alg) => ({ type: 'public-key', alg })),
    excludeCredentials: existing.map(({ id, transports }) => ({ type: 'public-key', id, transports })),
    authenticatorSelection: { residentKey: 'required', requireResidentKey: true, userVerification: 'required' },
    attestation: 'none',
    timeout: CEREMONY_MS,
  };
}

/** It names no credential, so it says nothing about any account. */
export const requestOptions = (config: AuthConfig, challenge: string): PasskeyRequestOptions => ({
  challenge,
  rpId: relyingParty(config).rpId,
  userVerification: 'required',
  timeout: CEREMONY_MS,
});
