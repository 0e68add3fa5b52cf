import { AuthError } from '../../base/errors/auth.error';
import { canonicalEmail } from '../../core/users/email-address';
import { LoginLanding } from '../../web/pages/login-landing';
import { PageReplies } from '../../web/pages/page-replies';
import { CurrentVisit, PageController, Shows, Takes } from '../../web/pages/page.decorator';
import { newProfile } from '../../web/pages/profile-form';
import { chosenValues } from '../../web/pages/views/fields';
import type { Visit } from '../../web/pages/visit';
import { tagOf } from './code-mail';
import { wrongCode } from './code.store';
import { CODE_PAGE, REQUEST_PAGE, codeInLink, elsewhereView } from './email-login.forms';
import { EmailLoginService } from './email-login.service';
import { keepWaiting, stopWaiting, waitingLogin } from './waiting-login';

/** Whether a login was refused only for what its new account lacks. */
const wantsDetails = (error: unknown) =>
  error instanceof AuthError && error.errors.some(({ field }) => !['code', 'email'].includes(field));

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
    const { email, remember } = await this.landing.claimIn(visit);
    const { challenge, expiresAt } = await this.emailLogin.request(email, visit.client, waitingLogin(visit));
    keepWaiting(visit, { challenge, email: canonicalEmail(email) ?? email, remember, next: visit.next }, expiresAt);
    this.pages.redirect(visit, visit.path('email-login', { next: visit.next }));
  }

  /** Mail scanners open links, so opening one looks nothing up. */
  @Shows(CODE_PAGE)
  async codePage(@CurrentVisit() visit: Visit): Promise<void> {
    const [waiting, code] = [waitingLogin(visit), codeInLink(visit)];
    const isThisBrowsers = waiting && [undefined, tagOf(waiting.challenge)].includes(visit.values.get('for'));
    if (code && !isThisBrowsers) await this.pages.send(visit, elsewhereView(visit, code));
    else if (waiting) await this.pages.show(visit, CODE_PAGE);
    else this.pages.redirect(visit, visit.path('email-login/request', { next: visit.next }));
  }

  @Takes(CODE_PAGE)
  async login(@CurrentVisit() visit: Visit): Promise<void> {
    const waiting = waitingLogin(visit);
    // Not counted: with no challenge nothing can be guessed, and a scanner may share its user's address.
    if (!waiting) throw wrongCode();
    visit.next = waiting.next;
    const hasDetails = visit.values.has('details');
    const details = hasDetails && { ...chosenValues(visit), profile: newProfile(visit) };
    const input = { challenge: waiting.challenge, remember: waiting.remember, code: visit.field('code'), ...details };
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
