import { asciiBytes, toBase64url } from './encoding.js';
import type { ServerErrorCode } from './error-codes.js';
import { AuthClientError } from './errors.js';
import type { AuthClientOptions, TokenStorage } from './options.js';
import { platform } from './platform.js';
import { type Slot, slotIn } from './storage.js';

export interface Ticket {
  code: string;
  verifier: string;
}

const expired = () => new AuthClientError('oauth_expired', 'That login did not begin here, or is over. Start again.');

/** It outlasts the visit to the provider, and each tab has its own. A browser that blocks it throws. */
function tabStorage(): TokenStorage | undefined {
  try {
    return platform.location && platform.sessionStorage;
  } catch {
    return undefined;
  }
}

function webCrypto(): NonNullable<AuthClientOptions['crypto']> {
  const { crypto } = platform;
  const subtle = crypto?.subtle;
  if (!subtle) throw new TypeError('A login at a provider needs Web Crypto: use https, or give the option crypto.');
  return { getRandomValues: (bytes) => crypto.getRandomValues(bytes), digest: (...given) => subtle.digest(...given) };
}

/** A visit to a provider. Its verifier stays here, so the code that comes back is of no use to anybody else. */
export class Trip {
  private readonly verifier: Slot;
  private arrival?: { code: string; outcome: Promise<unknown> };

  constructor(
    purpose: 'login' | 'link',
    storage: TokenStorage,
    private readonly crypto: AuthClientOptions['crypto'],
  ) {
    this.verifier = slotIn(tabStorage() ?? storage, `oauth-${purpose}`);
  }

  /** Answers what the server needs to start it. */
  async begin(next: string): Promise<{ challenge: string; next: string }> {
    const crypto = this.crypto ?? webCrypto();
    const verifier = toBase64url(crypto.getRandomValues(new Uint8Array(32)));
    await this.verifier.write(verifier);
    this.arrival = undefined;
    const { location, URL } = platform;
    return {
      challenge: toBase64url(await crypto.digest('SHA-256', asciiBytes(verifier))),
      // The server would take a path for one of its own.
      next: location && next.startsWith('/') ? new URL(next, location.href).href : next,
    };
  }

  /** A code works once, and React may run an effect twice. So calls that overlap share one request. */
  async arrive<T>(url: string | undefined, redeem: (ticket: Ticket) => Promise<T>): Promise<T> {
    const given = (name: string) =>
      new RegExp(`^[^#]*[?&]${name}=([^&#]+)`).exec(url ?? platform.location?.href ?? '')?.[1];
    const [code, error] = [given('code'), given('error')];
    if (!code) {
      // Anybody can put anything in an address.
      const known = error && /^[a-z_]{1,40}$/.test(error) ? (error as ServerErrorCode) : 'oauth_failed';
      throw new AuthClientError(known, 'The login at the provider did not go through.');
    }
    if (this.arrival?.code !== code) this.arrival = { code, outcome: this.redeem(code, redeem) };
    let isOver = true;
    try {
      return (await this.arrival.outcome) as T;
    } catch (failure) {
      isOver = !(failure instanceof AuthClientError) || failure.code !== 'oauth_details_required';
      throw failure;
    } finally {
      if (isOver) this.arrival = undefined;
    }
  }

  /** Uses the code of the last arrival again. */
  async resume<T>(redeem: (ticket: Ticket) => Promise<T>): Promise<T> {
    if (!this.arrival) throw expired();
    return this.redeem(this.arrival.code, redeem);
  }

  private async redeem<T>(code: string, redeem: (ticket: Ticket) => Promise<T>): Promise<T> {
    const verifier = await this.verifier.read();
    if (!verifier) throw expired();
    const reply = await redeem({ code, verifier });
    if ((reply as { code?: string }).code !== 'oauth_email_sent') await this.verifier.write();
    return reply;
  }
}
