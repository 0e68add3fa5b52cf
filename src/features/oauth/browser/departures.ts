import { Injectable } from '@nestjs/common';
import { invalidField } from '../../../base/errors/auth.error';
import { OriginPolicy } from '../../../base/http/origin-policy';
import { readFlag } from '../../../base/validation/arguments';
import { DeviceTrust } from '../../../core/sessions/device-trust';
import { isFresh } from '../../../core/sessions/session-lifetime';
import { SessionLookup } from '../../../core/sessions/session-lookup';
import type { Visit } from '../../../web/pages/visit';
import { Links } from '../links';
import { Providers } from '../providers/providers';
import { type Errand, type Trip, Trips, checkChallenge } from '../trips';
import { keepCookie, keptCookie, tagOf } from './cookies';
import { appDestination, destination, isListed } from './destination';

/** What a request's query asks for. Nothing in it has been refused yet. */
export function errandIn({ values, config }: Visit): Errand {
  const asks = (name: string) => readFlag(values.get(name)) === true;
  return {
    purpose: asks('link') ? 'link' : asks('confirm') ? 'confirm' : 'login',
    next: (values.has('challenge') ? appDestination : destination)(values.get('next'), config),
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

  /**
   * A provider may answer without a click. So another site could log its visitors in and end their other session, or
   * have a code of theirs sent to some page that gives its address away.
   */
  needsClick(visit: Visit): boolean {
    const isKnownApp = visit.values.has('challenge') && isListed(errandIn(visit).next, visit.config);
    return !isKnownApp && this.origins.isCrossSite(visit.request);
  }

  /** Answers the address at the provider. */
  async toLogIn(visit: Visit, provider: string): Promise<string> {
    const asked = errandIn(visit);
    const challenge = checkChallenge(visit.values.get('challenge'));
    if (challenge && !asked.next) throw invalidField('next');
    if (!challenge && asked.purpose === 'link') throw invalidField('challenge', 'field_required');
    const held = await this.sessions.findCarried(visit.request);
    // Whatever link it came by, a browser's stale session is not renewed by a login that the provider merely remembers.
    const isStale = held !== null && !isFresh(held.session, visit.config);
    // The app's user need not be this browser's, so who it must be is left to the exchange.
    if (challenge)
      return this.depart(visit, provider, { ...asked, challenge, wantsNewLogin: isStale && asked.purpose === 'login' });
    const confirms = held && (asked.purpose === 'confirm' || isStale);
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
    const challenge = checkChallenge(asked.challenge);
    const next = (challenge ? appDestination : destination)(asked.next, visit.config);
    if (!challenge) return this.depart(visit, provider, { purpose: 'link', ...linker, next, tellsNext: true });
    if (!next) throw invalidField('next');
    return `${this.providers.startUrl(provider)}?${new URLSearchParams({ link: '1', challenge, next }).toString()}`;
  }

  /** The trip that this browser has come back from. */
  tripOf(visit: Visit): Trip | undefined {
    const state = visit.field('state');
    return state ? this.trips.open(keptCookie(visit, tagOf(state)), state) : undefined;
  }

  private async depart(visit: Visit, provider: string, errand: Errand): Promise<string> {
    const start = await this.trips.start(provider, errand);
    keepCookie(visit, tagOf(start.state), start.trip);
    return start.url;
  }
}
