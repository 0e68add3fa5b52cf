import { AuthError } from '../../../base/errors/auth.error';
import { LoginLanding } from '../../../web/pages/login-landing';
import { PageReplies } from '../../../web/pages/page-replies';
import { CurrentVisit, PageController, Shows, Takes } from '../../../web/pages/page.decorator';
import { newProfile } from '../../../web/pages/profile-form';
import { chosenValues } from '../../../web/pages/views/fields';
import { codeInLink, elsewhereView } from '../../../web/pages/views/mailed-code.view';
import { onwardView } from '../../../web/pages/views/message.view';
import type { Visit } from '../../../web/pages/visit';
import { type Registered, SignUps } from '../sign-ups';
import { TicketStore } from '../ticket.store';
import { startPath } from './buttons';
import { dropCookie } from './cookies';
import { SIGN_UP_PAGE, keptSignUp, signUps, tagIn } from './sign-up.form';

@PageController()
export class OAuthSignUpPages {
  constructor(
    private readonly flow: SignUps,
    private readonly tickets: TicketStore,
    private readonly landing: LoginLanding,
    private readonly pages: PageReplies,
  ) {}

  /** A mail scanner has no ticket, so it can spend nothing. */
  @Shows(SIGN_UP_PAGE)
  async page(@CurrentVisit() visit: Visit): Promise<void> {
    if (await this.load(visit)) return this.pages.show(visit, SIGN_UP_PAGE);
    const linked = codeInLink(visit, 'emailCode');
    if (!linked) throw new AuthError('oauth_expired');
    return this.pages.send(visit, elsewhereView(visit, linked));
  }

  @Takes(SIGN_UP_PAGE)
  async register(@CurrentVisit() visit: Visit): Promise<void> {
    const { code } = keptSignUp(visit);
    if (!(await this.load(visit))) throw new AuthError('oauth_expired');
    const given = visit.values.has('emailCode')
      ? { emailCode: visit.field('emailCode') }
      : { email: visit.field('email'), ...chosenValues(visit), profile: newProfile(visit) };
    const claim = await this.flow
      .register({ code, ...given }, visit.client, tagIn(visit))
      .catch(async (error: unknown) => {
        // The address may have been proved before a detail was refused.
        await this.load(visit);
        throw error;
      });
    if ('code' in claim) this.pages.redirect(visit, visit.path('oauth/register', { for: tagIn(visit) }));
    else await this.logIn(visit, claim);
  }

  private async logIn(visit: Visit, claim: Registered): Promise<void> {
    dropCookie(visit, tagIn(visit));
    const { oauth } = visit.config;
    // The first tokens were not kept, so a host that wants some needs another trip.
    if (oauth && oauth.onTokens) {
      const again = startPath(visit, claim.person.provider, {
        next: visit.next,
        remember: claim.remember ? '1' : undefined,
      });
      return this.pages.send(visit, onwardView(visit, again));
    }
    return this.landing.land(visit, await this.flow.logIn(claim, {}, visit.client));
  }

  private async load(visit: Visit): Promise<boolean> {
    const { code, next } = keptSignUp(visit);
    const ticket = await this.tickets.find({ code });
    visit.next = next;
    if (ticket?.kind === 'sign-up') signUps.set(visit, ticket);
    else signUps.delete(visit);
    return signUps.has(visit);
  }
}
