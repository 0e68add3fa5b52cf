import { Injectable } from '@nestjs/common';
import { AuthError, invalidField } from '../../../base/errors/auth.error';
import { OriginPolicy } from '../../../base/http/origin-policy';
import { readFlag } from '../../../base/validation/arguments';
import { DeviceTrust } from '../../../core/sessions/device-trust';
import { isFresh } from '../../../core/sessions/session-lifetime';
import { SessionLookup } from '../../../core/sessions/session-lookup';
import type { Visit } from '../../../web/pages/visit';
import { Links } from '../links';
import { Providers } from '../providers/providers';
import { type Errand, type Trip, Trips, checkChallenge } from '../trips';
import { keepTrip, keptCookie, suffixFor } from './cookies';
import { destination } from './destination';

/** What a request's query asks for. Nothing in it has been refused yet. */
export function errandIn({ values, config }: Visit): Errand {
  const asks = (name: string) => readFlag(values.get(name)) === true;
  return {
    purpose: asks('link') ? 'link' : asks('confirm') ? 'confirm' : 'login',
    next: destination(values.get('next'), config),
    remember: asks('remember'),
    tellsNext: values.has('challenge'),
  };
}

/** Sends browsers to a provider, and knows them again when they come back. */
@Injectable()
export class Departures {
  constructor(
    private readonly providers: Providers,
    private readonly trips: Trips,
    private readonly links: Links,
    private readonly origins: OriginPolicy,
    private readonly sessions: SessionLookup,
    private readonly devices: DeviceTrust,
  ) {}

  /** Answers the address at the provider. */
  async toLogIn(visit: Visit, provider: string): Promise<string> {
    this.providers.named(provider);
    const asked = errandIn(visit);
    const challenge = checkChallenge(visit.values.get('challenge'));
    if (challenge && !asked.next) throw invalidField('next');
    if (challenge) return this.depart(visit, provider, { ...asked, challenge });
    if (asked.purpose === 'link') throw invalidField('challenge', 'field_required');
    // A provider may answer without a click, so another site could log its visitors in, and end their other session.
    if (this.origins.isCrossSite(visit.request)) throw new AuthError('cross_site_request');
    const held = await this.sessions.findCarried(visit.request);
    // Whatever link it came by, a stale session is not made fresh by a login that the provider merely remembers.
    const confirms = held && (asked.purpose === 'confirm' || !isFresh(held.session, visit.config));
    return this.depart(visit, provider, {
      ...asked,
      purpose: confirms ? 'confirm' : 'login',
      remember: confirms ? held.session.remember : asked.remember,
      userId: held?.user.id,
      sessionId: held?.session.id,
      deviceToken: this.devices.carriedBy(visit.client),
    });
  }

  /** As `toLogIn`. `next` is told of an error. With a `challenge`, the browser that opens the answer need not be this client. */
  async toLink(visit: Visit, provider: string, userId: number, asked: { next?: string; challenge?: string }) {
    this.providers.named(provider);
    const linker = await this.links.linker(userId, visit.client);
    const [next, challenge] = [destination(asked.next, visit.config), checkChallenge(asked.challenge)];
    if (!challenge) return this.depart(visit, provider, { purpose: 'link', ...linker, next, tellsNext: true });
    if (!next) throw invalidField('next');
    return `${this.providers.startUrl(provider)}?${new URLSearchParams({ link: '1', challenge, next }).toString()}`;
  }

  callbackPath(provider: string): string {
    return new URL(this.providers.named(provider).redirectUri()).pathname;
  }

  /** The trip that this browser has come back from. */
  tripOf(visit: Visit): Trip | undefined {
    const state = visit.field('state');
    return state ? this.trips.open(keptCookie(visit, suffixFor(state)), state) : undefined;
  }

  private async depart(visit: Visit, provider: string, errand: Errand): Promise<string> {
    const start = await this.trips.start(provider, errand);
    keepTrip(visit, start);
    return start.url;
  }
}
