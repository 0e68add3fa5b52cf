import { canonicalEmail } from '../../core/users/email-address';
import { wantsDetails } from '../../core/users/new-details';
import { LoginLanding } from '../../web/pages/login-landing';
import { PageReplies } from '../../web/pages/page-replies';
import { CurrentVisit, PageController, Shows, Takes } from '../../web/pages/page.decorator';
import { newProfile } from '../../web/pages/profile-form';
import { chosenValues } from '../../web/pages/views/fields';
import { codeInLink, elsewhereView } from '../../web/pages/views/mailed-code.view';
import { loginContext } from '../../web/pages/views/parts';
import type { Visit } from '../../web/pages/visit';
import { wrongCode } from './code.store';
import { CODE_PAGE, REQUEST_PAGE } from './email-login.forms';
import { EmailLoginService } from './email-login.service';
import { keepWaiting, requestIn, stopWaiting, waitingLogin } from './waiting-login';

@PageController()
export class EmailLoginPages {
  constructor(
    private readonly emailLogin: EmailLoginService,
    private readonly landing: LoginLanding,
    private readonly pages: PageReplies,
  ) {}

  @Shows(REQUEST_PAGE)
  async requestPage(@CurrentVisit() visit: Visit): Promise<void> {
    await this.landing.sessionToConfirm(visit);
    return this.pages.show(visit, REQUEST_PAGE);
  }

  @Takes(REQUEST_PAGE)
  async request(@CurrentVisit() visit: Visit): Promise<void> {
    const { email: typed, remember } = await this.landing.claimIn(visit);
    const [email, { requests: earlier }] = [canonicalEmail(typed) ?? typed, waitingLogin(visit)];
    const held = earlier.find((each) => each.email === email);
    const { challenge, expiresAt } = await this.emailLogin.request(typed, visit.client, held);
    const requests = [{ challenge, email }, ...earlier.filter((each) => each.challenge !== challenge)];
    keepWaiting(visit, { requests, remember, next: visit.next }, expiresAt);
    this.pages.redirect(visit, visit.path('email-login', loginContext(visit)));
  }

  /** Mail scanners open links, so opening one looks nothing up. */
  @Shows(CODE_PAGE)
  async codePage(@CurrentVisit() visit: Visit): Promise<void> {
    const [request, code] = [requestIn(visit), codeInLink(visit)];
    visit.next ??= waitingLogin(visit).next;
    if (request?.email) return this.pages.show(visit, CODE_PAGE);
    if (code && !request) return this.pages.send(visit, elsewhereView(visit, code));
    // A link that has been used leads to the login page, which sends a user who is logged in on.
    const page = code && visit.isOn('login') ? 'login' : 'email-login/request';
    this.pages.redirect(visit, visit.path(page, loginContext(visit)));
  }

  @Takes(CODE_PAGE)
  async login(@CurrentVisit() visit: Visit): Promise<void> {
    const [request, { remember }] = [requestIn(visit), waitingLogin(visit)];
    // Not counted: with no challenge nothing can be guessed, and a scanner may share its user's address.
    if (!request?.email) throw wrongCode();
    const hasDetails = visit.values.has('details');
    const details = hasDetails && { ...chosenValues(visit), profile: newProfile(visit) };
    const input = { challenge: request.challenge, remember, code: visit.field('code'), ...details };
    const result = await this.emailLogin.login(input, visit.client).catch((error: unknown) => {
      if (hasDetails || !wantsDetails(error)) throw error;
    });
    if (!result) {
      visit.values.set('details', 'wanted');
      return this.pages.show(visit, CODE_PAGE);
    }
    stopWaiting(visit);
    return this.landing.land(visit, result);
  }
}
