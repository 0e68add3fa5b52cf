import { Injectable } from '@nestjs/common';
import { AuthError } from '../../base/errors/auth.error';
import type { LoginResult } from '../../core/login/login-result';
import { WaysIn } from '../../core/login/ways-in';
import { type FoundSession, setActiveSession } from '../../core/sessions/active-session';
import { Handover } from '../../core/sessions/handover';
import { SessionLookup } from '../../core/sessions/session-lookup';
import { PageReplies } from './page-replies';
import type { Visit } from './visit';

/** Answers a login on a page. */
@Injectable()
export class LoginLanding {
  constructor(
    private readonly lookup: SessionLookup,
    private readonly waysIn: WaysIn,
    private readonly handover: Handover,
    private readonly pages: PageReplies,
  ) {}

  /** The session whose user is asked to confirm that it is them. If it has ended meanwhile, this is an ordinary login. */
  async sessionToConfirm(visit: Visit): Promise<FoundSession | null> {
    const { values, request } = visit;
    const found = values.has('confirm') ? await this.lookup.findCarried(request) : null;
    if (!found) return null;
    setActiveSession(request, found);
    visit.ownWays = await this.waysIn.besidesPassword(found.user);
    return found;
  }

  /** Who a login form says its user is. One who is confirming stays who they are, and as remembered as they were. */
  async claimIn(visit: Visit): Promise<{ email: string; remember: boolean }> {
    const confirming = await this.sessionToConfirm(visit);
    if (confirming) return { email: confirming.user.email, remember: confirming.session.remember };
    return { email: visit.field('email'), remember: visit.field('remember') !== '' };
  }

  /**
   * Shows the login's next step, or gives the browser its session and sends it on.
   * `sendOn` does that in place of a redirect, and is given the page of ours that must come first, if any.
   */
  async land(visit: Visit, result: LoginResult, sendOn?: (page?: string) => Promise<void>): Promise<void> {
    const asked = visit.catalog.askedFor(result.code);
    if ('challenge' in result) {
      const step = asked && visit.catalog.named(asked);
      if (!step) throw new AuthError('function_disabled');
      visit.values.set('challenge', result.challenge);
      return this.pages.show(visit, step);
    }
    await this.handover.toBrowser(visit, result);
    const page = asked && visit.isOn(asked) ? visit.path(asked, { next: visit.next }) : undefined;
    if (sendOn) await sendOn(page);
    else if (page) this.pages.redirect(visit, page);
    else this.pages.onward(visit);
  }
}
