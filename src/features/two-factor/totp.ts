import type { AuthConfig } from '../../base/options/auth.config';
import { loadLazily } from '../../base/package/package-files';

const PERIOD_MS = 30_000;
const SECRET_BYTES = 20;

const otpauth = () => loadLazily('otpauth') as typeof import('otpauth');

export interface Enrolment {
  /** In base32, for typing into an app. */
  secret: string;
  /** The `otpauth://` URI that the QR code holds. */
  uri: string;
  /** The QR code as a `data:` URL, for an `<img>`. */
  qr: string;
}

export const newSecret = (): string => new (otpauth().Secret)({ size: SECRET_BYTES }).base32;

/** SHA-1, six digits and 30 seconds: the only settings that every authenticator app honours. */
export function enrolmentOf(secret: string, email: string, { twoFactor, site }: AuthConfig): Enrolment {
  const issuer = twoFactor.issuer ?? site.name;
  // A colon divides the issuer from the account in the URI's label.
  const uri = new (otpauth().TOTP)({ secret, issuer: issuer.replaceAll(':', ' '), label: email }).toString();
  const svg = (loadLazily('uqr') as typeof import('uqr')).renderSVG(uri, { ecc: 'M', border: 4 });
  return { secret, uri, qr: `data:image/svg+xml;base64,${Buffer.from(svg).toString('base64')}` };
}

/** The time step that a code belongs to, allowing `window` steps either way for a clock that is off. */
export function stepOf(secret: string, code: string, now = Date.now(), window = 1): number | undefined {
  if (!/^\d{6}$/.test(code)) return undefined;
  const delta = new (otpauth().TOTP)({ secret }).validate({ token: code, timestamp: now, window });
  return delta === null ? undefined : Math.floor(now / PERIOD_MS) + delta;
}
