import type { AuthErrorBody } from '../../base/errors/auth.error';
import { html } from '../../base/html/html';
import { headerOf } from '../../base/http/exchange';
import type { FoundSession } from '../../core/sessions/active-session';
import { SessionService } from '../../core/sessions/session.service';
import { ForAnyWayIn } from '../../web/api/route-name';
import { LoginLanding } from '../../web/pages/login-landing';
import { waitingNotice } from '../../web/pages/notice';
import { PageReplies } from '../../web/pages/page-replies';
import type { PageSpec } from '../../web/pages/page-spec';
import { CurrentVisit, PageController, Shows, Takes } from '../../web/pages/page.decorator';
import { fixedEmailField, loginField, passwordField, rememberField } from '../../web/pages/views/fields';
import { onwardView } from '../../web/pages/views/message.view';
import { links, loginButtons, loginContext, loginLinks } from '../../web/pages/views/parts';
import type { Form } from '../../web/pages/views/view';
import type { Visit } from '../../web/pages/visit';
import { PasswordFactor } from './password-factor';

/** A browser keeps a Strict cookie back on a link from another site, and on every redirect that follows. */
function mayHaveKeptCookieBack({ request, config }: Visit): boolean {
  // The host's own session cookie has settings that we do not know.
  if (config.cookie.sameSite !== 'strict' && config.session.store === 'cookie') return false;
  const fetchSite = headerOf(request, 'sec-fetch-site');
  if (fetchSite !== undefined) return fetchSite === 'cross-site';
  // Over plain http, browsers do not send that header.
  const referrer = headerOf(request, 'referer');
  return referrer !== undefined && !referrer.startsWith(`${config.site.url.origin}/`);
}

const loginForm = (visit: Visit, error?: AuthErrorBody): Form => ({
  hidden: { next: visit.next },
  fields: [loginField(visit), passwordField(visit, 'page_password'), rememberField(visit)],
  footer: html`${loginButtons(visit)} ${loginLinks(visit, error)}`,
});

/** For a user whose login is too old. It is the login page, so that it offers every way in that the host has put there. */
const confirmForm = (visit: Visit, { user, hasPassword }: FoundSession): Form => ({
  title: 'page_confirm_login',
  intro: 'fresh_login_required',
  hidden: loginContext(visit),
  fields: [fixedEmailField(visit, user), passwordField(visit, 'page_password')],
  submit: hasPassword && 'page_continue',
  footer: html`${loginButtons(visit)} ${links(visit, ['forgot-password', 'account'])}`,
});

const LOGIN: PageSpec = {
  name: 'login',
  title: 'page_login',
  route: 'login',
  access: 'public',
  form(visit, error) {
    const active = visit.active();
    const form = active ? confirmForm(visit, active) : loginForm(visit, error);
    return visit.isRouteOn('login') ? form : { ...form, fields: [], submit: false };
  },
};

@PageController()
export class LoginPages {
  constructor(
    private readonly password: PasswordFactor,
    private readonly sessions: SessionService,
    private readonly landing: LoginLanding,
    private readonly pages: PageReplies,
  ) {}

  @Shows(LOGIN)
  @ForAnyWayIn()
  async loginPage(@CurrentVisit() visit: Visit): Promise<void> {
    const { next } = visit;
    const confirming = await this.landing.sessionToConfirm(visit);
    if (confirming && !this.sessions.isFresh(confirming.session)) {
      await this.pages.show(visit, LOGIN);
    } else if (confirming || (await this.isLoggedIn(visit))) {
      this.pages.onward(visit);
    } else if (next && !visit.values.has('again') && mayHaveKeptCookieBack(visit)) {
      // A navigation that a page of ours starts does bring the cookie.
      await this.pages.send(visit, onwardView(visit, visit.path('login', { next, again: '1' })));
    } else {
      await this.pages.show(visit, LOGIN);
    }
  }

  @Takes(LOGIN)
  async login(@CurrentVisit() visit: Visit): Promise<void> {
    const input = { ...(await this.landing.claimIn(visit)), password: visit.field('password') };
    return this.landing.land(visit, await this.password.logIn(input, visit.client));
  }

  /** With a notice, such as after activating a second account, the visitor has come here to log in anew. */
  private async isLoggedIn(visit: Visit): Promise<boolean> {
    return !waitingNotice(visit) && (await this.sessions.current(visit.request)) !== null;
  }
}
