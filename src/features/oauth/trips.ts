import { Injectable } from '@nestjs/common';
import { Keyring } from '../../base/crypto/keyring';
import { randomToken } from '../../base/crypto/tokens';
import { Database } from '../../base/database/database';
import { AuthError, invalidField } from '../../base/errors/auth.error';
import { CooldownStore } from '../../core/cooldowns/cooldown.store';
import type { Secrets } from './providers/provider';
import { Providers } from './providers/providers';

const PURPOSE = 'oauth trip';
const LIFETIME_MS = 10 * 60 * 1000;
/** A used one is remembered past its expiry, for an instance whose clock is behind. */
const CLOCK_MARGIN_MS = 10 * 60 * 1000;

/** Why a browser is sent to a provider. */
export interface Errand {
  purpose: 'login' | 'confirm' | 'link';
  /** An app's. With one, the browser gets a code for that app, and no session. */
  challenge?: string;
  /** A `confirm` always does. */
  wantsNewLogin?: boolean;
  remember?: boolean;
  next?: string;
  /** Whether an error goes to `next`, and not to a page of ours. */
  tellsNext?: boolean;
  /** Who the browser was at the start. It keeps Strict cookies back on its way from the provider. */
  userId?: number;
  sessionId?: number;
  deviceToken?: string;
}

/** One journey to a provider and back. */
export interface Trip extends Errand, Secrets {
  provider: string;
  startedAt: number;
}

export interface OAuthStart {
  /** Where to send the browser. */
  url: string;
  /** It comes back with the provider's answer. */
  state: string;
  /** Encrypted. Only this browser may hold it, and `finish` needs it. */
  trip: string;
}

export function checkChallenge(given: unknown): string | undefined {
  if (given == null) return undefined;
  const challenge = typeof given === 'string' ? /^\s*([\w-]{43})=?\s*$/.exec(given)?.[1] : undefined;
  if (!challenge) throw invalidField('challenge');
  return challenge;
}

/** The browser carries its trip, sealed. So nothing is stored for one that never comes back. */
@Injectable()
export class Trips {
  constructor(
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly cooldowns: CooldownStore,
    private readonly providers: Providers,
  ) {}

  async start(provider: string, errand: Errand): Promise<OAuthStart> {
    const startedAt = Date.now();
    const secrets = { state: randomToken(16), nonce: randomToken(16), verifier: randomToken(32) };
    const newLoginAfter = errand.purpose === 'confirm' || errand.wantsNewLogin ? startedAt : undefined;
    const trip: Trip = { ...errand, ...secrets, newLoginAfter, provider, startedAt };
    const url = await this.providers.named(provider).authorizationUrl(trip);
    return { url, state: trip.state, trip: this.keyring.seal(PURPOSE, JSON.stringify(trip)) };
  }

  /** Only under the current `site.key`: the record of its use is kept by that key too. It may have expired. */
  open(sealed: unknown, state: unknown): Trip | undefined {
    const opened = typeof sealed === 'string' ? this.keyring.open(PURPOSE, sealed) : undefined;
    const trip = opened && !opened.stale ? (JSON.parse(opened.text) as Trip) : undefined;
    return trip?.state === state ? trip : undefined;
  }

  /** Throws `oauth_expired` for all but the one caller, on any instance, that ends it first and in time. */
  async end({ state, startedAt }: Trip): Promise<void> {
    const until = new Date(startedAt + LIFETIME_MS + CLOCK_MARGIN_MS);
    const isEnded =
      Date.now() < startedAt + LIFETIME_MS &&
      (await this.database.transaction((tx) => this.cooldowns.claim(tx, `${PURPOSE} ${state}`, until)));
    if (!isEnded) throw new AuthError('oauth_expired');
  }
}
