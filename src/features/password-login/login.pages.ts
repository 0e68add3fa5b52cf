import { headerOf } from '../../base/http/exchange';
import { SessionService } from '../../core/sessions/session.service';
import { LoginLanding } from '../../web/pages/login-landing';
import { waitingNotice } from '../../web/pages/notice';
import { PageReplies } from '../../web/pages/page-replies';
import type { PageSpec } from '../../web/pages/page-spec';
import { CurrentVisit, PageController, Shows, Takes } from '../../web/pages/page.decorator';
import { emailField, inputField, passwordField, typedIn } from '../../web/pages/views/fields';
import { onwardView } from '../../web/pages/views/message.view';
import { loginChoices } from '../../web/pages/views/parts';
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

const LOGIN: PageSpec = {
  name: 'login',
  title: 'page_login',
  route: 'login',
  access: 'public',
  form: (visit, error) => ({
    hidden: { next: visit.next },
    fields: [
      emailField(visit),
      passwordField(visit, 'page_password'),
      inputField(visit, 'remember', 'page_remember', 'checkbox', {
        required: false,
        value: typedIn(visit, 'remember'),
      }),
    ],
    footer: loginChoices(visit, error),
  }),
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
  async loginPage(@CurrentVisit() visit: Visit): Promise<void> {
    const { next } = visit;
    // With a notice, such as after activating a second account, the visitor has come here to log in anew.
    if (!waitingNotice(visit) && (await this.sessions.current(visit.request))) {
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
    const { field } = visit;
    const input = { email: field('email'), password: field('password'), remember: field('remember') !== '' };
    return this.landing.land(visit, await this.password.logIn(input, visit.client));
  }
}
