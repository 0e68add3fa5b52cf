import { headerOf } from '../../base/http/exchange';
import type { LoggedIn } from '../../core/login/login.service';
import { SessionService } from '../../core/sessions/session.service';
import { LoginHandover } from '../../web/api/login-handover';
import { waitingNotice } from '../../web/pages/notice';
import { PageReplies } from '../../web/pages/page-replies';
import { CurrentVisit, PageController, Shows, Takes } from '../../web/pages/page.decorator';
import { onwardView } from '../../web/pages/views/message.view';
import type { Visit } from '../../web/pages/visit';
import { AccountService } from '../management/account.service';
import { TwoFactorService } from '../two-factor/two-factor.service';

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

@PageController()
export class LoginPages {
  constructor(
    private readonly accounts: AccountService,
    private readonly twoFactor: TwoFactorService,
    private readonly sessions: SessionService,
    private readonly handover: LoginHandover,
    private readonly pages: PageReplies,
  ) {}

  @Shows('login')
  async loginPage(@CurrentVisit() visit: Visit): Promise<void> {
    const { next } = visit;
    // With a notice, such as after activating a second account, the visitor has come here to log in anew.
    if (!waitingNotice(visit) && (await this.sessions.current(visit.request))) {
      this.pages.onward(visit);
    } else if (next && !visit.values.has('again') && mayHaveKeptCookieBack(visit)) {
      // A navigation that a page of ours starts does bring the cookie.
      await this.pages.send(visit, onwardView(visit, visit.path('login', { next, again: '1' })));
    } else {
      await this.pages.show(visit, 'login');
    }
  }

  @Takes('login')
  async login(@CurrentVisit() visit: Visit): Promise<void> {
    const { field } = visit;
    const input = { email: field('email'), password: field('password'), remember: field('remember') !== '' };
    const result = await this.accounts.login(input, visit.client);
    if (result.code !== 'two_factor_required') return this.enter(visit, result);
    visit.values.set('challenge', result.challenge);
    return this.pages.show(visit, 'two-factor/login');
  }

  /** The challenge is only ever in the form, so this step cannot be opened by its address. */
  @Shows('two-factor/login')
  secondStepPage(@CurrentVisit() visit: Visit): void {
    this.pages.redirect(visit, visit.path('login'));
  }

  @Takes('two-factor/login')
  async secondStep(@CurrentVisit() visit: Visit): Promise<void> {
    const proof = { challenge: visit.field('challenge'), code: visit.field('code') };
    return this.enter(visit, await this.twoFactor.login(proof, visit.client));
  }

  @Shows('logout')
  logoutPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, 'logout');
  }

  @Takes('logout')
  async logout(@CurrentVisit() visit: Visit): Promise<void> {
    await this.handover.logout(visit);
    if (visit.next) this.pages.onward(visit);
    else await this.pages.finish(visit, 'login', 'logged_out');
  }

  private async enter(visit: Visit, login: LoggedIn): Promise<void> {
    await this.handover.toBrowser(visit, login);
    if (login.code === 'logged_in' || !visit.isOn('two-factor/setup')) this.pages.onward(visit);
    else this.pages.redirect(visit, visit.path('two-factor/setup', { next: visit.next }));
  }
}
