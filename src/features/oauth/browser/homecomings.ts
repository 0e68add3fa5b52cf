import { Injectable } from '@nestjs/common';
import { hasCode } from '../../../base/errors/auth.error';
import type { LoginResult } from '../../../core/login/login-result';
import { SessionEnding } from '../../../core/sessions/session-ending';
import { LoginLanding } from '../../../web/pages/login-landing';
import { leaveNotice } from '../../../web/pages/notice';
import { PageReplies } from '../../../web/pages/page-replies';
import { onwardView } from '../../../web/pages/views/message.view';
import type { Visit } from '../../../web/pages/visit';
import { type OAuthResult, Returns, answerIn } from '../returns';
import type { Trip } from '../trips';
import { dropCookie, spareHostSession, tagOf } from './cookies';
import { Departures } from './departures';
import { asPagesNext, telling } from './destination';
import { keepSignUp } from './sign-up.form';

const homeOf = (visit: Visit) => (visit.isOn('account') ? visit.path('account') : visit.config.site.url.pathname);

/** Answers a browser that has come back from a provider. */
@Injectable()
export class Homecomings {
  constructor(
    private readonly departures: Departures,
    private readonly returns: Returns,
    private readonly ending: SessionEnding,
    private readonly landing: LoginLanding,
    private readonly pages: PageReplies,
  ) {}

  async receive(visit: Visit, provider: string): Promise<void> {
    const trip = this.departures.tripOf(visit);
    if (trip) dropCookie(visit, tagOf(trip.state));
    const { ip, userAgent, language, deviceId } = visit.client;
    const client = { ip, userAgent, language, deviceId, deviceToken: trip?.deviceToken };
    const result = await this.returns.finish(provider, trip, answerIn(Object.fromEntries(visit.values)), client);
    // Without one, that has thrown.
    if (trip) await this.answer(visit, trip, result);
  }

  /** A redirect would go on as a navigation from the provider's site, and so without any Strict cookie. */
  sendOn(visit: Visit, address: string): Promise<void> {
    return this.pages.send(visit, onwardView(visit, address));
  }

  private async answer(visit: Visit, trip: Trip, result: OAuthResult): Promise<void> {
    const { next = homeOf(visit) } = trip;
    const tell = (name: 'code' | 'error', value: string) => telling(next, visit.config, name, value);
    visit.next = asPagesNext(visit, trip.next);
    if (!('token' in result)) spareHostSession(visit);
    if (result.code === 'identity_linked') {
      if (!trip.next) leaveNotice(visit, result.code);
      return this.sendOn(visit, next);
    }
    if (result.code !== 'oauth_pending') {
      const step = 'challenge' in result && visit.catalog.askedFor(result.code);
      if (step && !visit.isOn(step)) return this.sendOn(visit, tell('error', result.code));
      await this.endReplaced(visit, trip, result);
      return this.landing.land(visit, result, (page) => this.sendOn(visit, page ?? next));
    }
    if (trip.challenge) {
      this.pages.redirect(visit, tell('code', result.ticket));
    } else if (visit.isOn('oauth/register')) {
      keepSignUp(visit, { code: result.ticket, next: visit.next });
      this.pages.redirect(visit, visit.path('oauth/register', { for: tagOf(result.ticket) }));
    } else {
      await this.sendOn(visit, tell('error', 'oauth_details_required'));
    }
  }

  /** The browser has kept that session's cookie back, and is about to lose it. */
  private async endReplaced(visit: Visit, { userId, sessionId }: Trip, result: LoginResult): Promise<void> {
    if ('challenge' in result || userId === undefined || sessionId === undefined) return;
    await this.ending.one(userId, sessionId, visit.client).catch((error: unknown) => {
      if (!hasCode(error, 'session_not_found', 'user_not_found')) throw error;
    });
  }
}
