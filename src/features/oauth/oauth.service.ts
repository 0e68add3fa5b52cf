import { Injectable } from '@nestjs/common';
import type { AuthClient } from '../../base/http/auth-client';
import { type Id, readFlag } from '../../base/validation/arguments';
import { warnOfMisspelt } from '../../base/validation/misspelt-fields';
import type { LoginResult } from '../../core/login/login-result';
import { readUserId } from '../../core/users/user.store';
import type { OAuthEmailSent } from './address-proof';
import { Arrivals, type OAuthExchangeInput } from './arrivals';
import type { Identity } from './identity.store';
import { Links } from './links';
import type { OAuthAnswer } from './providers/provider';
import { type OAuthProvider, Providers } from './providers/providers';
import { type OAuthResult, Returns, answerIn } from './returns';
import { type OAuthRegisterInput, SignUps } from './sign-ups';
import type { OAuthCode } from './ticket.store';
import { type OAuthStart, Trips, checkChallenge } from './trips';

export interface OAuthStartOptions {
  remember?: boolean;
  /** An app's S256 challenge. `finish` then answers a ticket for `exchange`, and no session. */
  challenge?: string;
  /** Asks the provider for a new login, which must be this user's. */
  confirmUserId?: Id;
}

/**
 * Logging in through a provider. Its methods throw `function_disabled` unless the option `oauth` is given.
 * Linking and unlinking need a fresh session, if the client names a session of that user.
 */
@Injectable()
export class OAuthService {
  /** @internal */
  constructor(
    private readonly known: Providers,
    private readonly trips: Trips,
    private readonly returns: Returns,
    private readonly arrivals: Arrivals,
    private readonly signUps: SignUps,
    private readonly links: Links,
  ) {}

  providers(): OAuthProvider[] {
    return this.known.list();
  }

  /** Begins a login. It writes nothing. */
  async start(provider: string, options: OAuthStartOptions = {}): Promise<OAuthStart> {
    warnOfMisspelt('OAuthService.start', options, ['remember', 'challenge', 'confirmUserId']);
    const errand = { remember: readFlag(options.remember), challenge: checkChallenge(options.challenge) };
    if (!('confirmUserId' in options)) return this.trips.start(provider, { ...errand, purpose: 'login' });
    // An id that is there but cannot be read is a caller's slip, and must match nobody.
    return this.trips.start(provider, {
      ...errand,
      purpose: 'confirm',
      userId: readUserId(options.confirmUserId) ?? 0,
    });
  }

  /** Begins linking an identity to a user. */
  async startLink(userId: Id, provider: string, client: AuthClient = {}): Promise<OAuthStart> {
    this.known.named(provider);
    return this.trips.start(provider, { purpose: 'link', ...(await this.links.linker(userId, client)) });
  }

  /** `answer` has the callback's parameters, and `trip` is what `start` or `startLink` gave this browser. */
  async finish(
    provider: string,
    answer: OAuthAnswer,
    trip: string | undefined,
    client: AuthClient = {},
  ): Promise<OAuthResult> {
    const checked = answerIn(answer);
    return this.returns.finish(provider, this.trips.open(trip, checked.state), checked, client);
  }

  /** Answers as `AccountService.login` does. After `oauth_details_required`, the code is good for `register`. */
  async exchange(input: OAuthExchangeInput, client: AuthClient = {}): Promise<LoginResult> {
    this.known.requireOn();
    warnOfMisspelt('OAuthService.exchange', input, ['remember', 'bearer']);
    return this.arrivals.exchange(input, client);
  }

  /** Takes a newcomer's details. It mails a code if their address needs proving, and otherwise answers as a login does. */
  async register(input: OAuthRegisterInput, client: AuthClient = {}): Promise<LoginResult | OAuthEmailSent> {
    this.known.requireOn();
    warnOfMisspelt('OAuthService.register', input, ['remember', 'bearer', 'email', 'emailCode', 'profile']);
    return this.signUps.finish(input, client);
  }

  /** Finishes a link that an app began with a `challenge`. */
  async link(userId: Id, code: OAuthCode, client: AuthClient = {}): Promise<Identity> {
    this.known.requireOn();
    return this.links.finishForApp(userId, code, client);
  }

  /** Oldest first. */
  async list(userId: Id): Promise<Identity[]> {
    this.known.requireOn();
    return this.links.list(userId);
  }

  /** Throws `identity_not_found`, also for another user's, and `last_login_method`. */
  async unlink(userId: Id, identityId: Id, client: AuthClient = {}): Promise<void> {
    this.known.requireOn();
    return this.links.unlink(userId, identityId, client);
  }
}
