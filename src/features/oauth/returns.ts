import { Injectable } from '@nestjs/common';
import { AuthError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { BlockService } from '../../core/blocking/block.service';
import type { LoginResult } from '../../core/login/login-result';
import { Arrivals, type OAuthPending, pending } from './arrivals';
import type { Identity } from './identity.store';
import { Links } from './links';
import { faultInCallback } from './providers/faults';
import type { OAuthAnswer } from './providers/provider';
import { Providers } from './providers/providers';
import { TicketStore } from './ticket.store';
import { type Trip, Trips } from './trips';

const LONGEST_PARAMETER = 4096;

export type OAuthResult = LoginResult | OAuthPending | { code: 'identity_linked'; identity: Identity };

/** Only what the protocol names, and only as text. */
export function answerIn(given: Partial<Record<string, unknown>>): OAuthAnswer {
  const entries = ['state', 'code', 'iss', 'error', 'user'].map((name) => [name, given[name]] as const);
  return Object.fromEntries(
    entries.filter(([, value]) => typeof value === 'string' && value.length <= LONGEST_PARAMETER),
  );
}

/** Takes the answer with which a browser has come back from a provider. */
@Injectable()
export class Returns {
  constructor(
    private readonly blocks: BlockService,
    private readonly providers: Providers,
    private readonly trips: Trips,
    private readonly tickets: TicketStore,
    private readonly links: Links,
    private readonly arrivals: Arrivals,
  ) {}

  /** No fault here counts against the address: another site can send its visitors' browsers to the callback. */
  async finish(name: string, trip: Trip | undefined, answer: OAuthAnswer, client: AuthClient): Promise<OAuthResult> {
    const provider = this.providers.named(name);
    if (trip?.provider !== name) throw new AuthError('oauth_expired');
    await this.blocks.refuseBlocked(client);
    await this.trips.end(trip);
    if (answer.error !== undefined) throw faultInCallback(provider.options, answer.error);
    if (trip.purpose !== 'link') return this.arrivals.arrive(trip, await provider.redeem(trip, answer), client);
    if (trip.challenge) return pending(await this.tickets.issue({ kind: 'link', trip, answer }, trip.challenge));
    return { code: 'identity_linked', identity: await this.links.finish(trip, answer, client) };
  }
}
