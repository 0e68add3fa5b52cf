import { type ActiveSession, SessionService } from '../../core/sessions/session.service';
import { LoginHandover } from '../../web/api/login-handover';
import { PageReplies } from '../../web/pages/page-replies';
import { Active, CurrentVisit, PageController, Shows, ShowsAt, Takes } from '../../web/pages/page.decorator';
import { profileChanges } from '../../web/pages/profile-form';
import type { Visit } from '../../web/pages/visit';
import { AccountService } from '../management/account.service';

@PageController()
export class AccountPages {
  constructor(
    private readonly accounts: AccountService,
    private readonly sessions: SessionService,
    private readonly handover: LoginHandover,
    private readonly pages: PageReplies,
  ) {}

  @Shows('account')
  accountPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, 'account');
  }

  @ShowsAt('account', 'me')
  profilePage(@CurrentVisit() visit: Visit): void {
    this.pages.redirect(visit, visit.path('account'));
  }

  @Takes('account', 'me')
  async updateProfile(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    const profile = profileChanges(visit, user.profile);
    if (Object.keys(profile).length > 0) await this.accounts.update(user.id, { profile }, visit.client);
    return this.pages.finish(visit, 'account', 'profile_updated');
  }

  @Takes('account', 'sessions')
  async endSession(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    await this.sessions.end(user.id, Number(visit.field('id')), visit.client);
    return this.pages.finish(visit, 'account', 'session_ended');
  }

  @Takes('account', 'logout-all')
  async logoutAll(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    await this.sessions.logoutAll(user.id, visit.client);
    await this.handover.withdraw(visit);
    return this.pages.finish(visit, 'login', 'logged_out');
  }

  @Shows('change-email')
  changeEmailPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, 'change-email');
  }

  @Takes('change-email')
  async changeEmail(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    const input = { email: visit.field('email'), password: visit.field('password') };
    await this.accounts.changeEmail(user.id, input, visit.client);
    return this.pages.finish(visit, 'account', 'email_change_requested');
  }

  @Shows('confirm-email')
  confirmEmailPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, 'confirm-email');
  }

  @Takes('confirm-email')
  async confirmEmail(@CurrentVisit() visit: Visit): Promise<void> {
    // Asked first: once the key is used, nothing may fail.
    const active = await this.sessions.current(visit.request);
    const user = await this.accounts.confirmEmail(visit.field('key'), visit.client);
    return this.pages.finish(visit, active?.user.id === user.id ? 'account' : 'login', 'email_changed');
  }

  @Shows('delete-account')
  deleteAccountPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, 'delete-account');
  }

  @Takes('delete-account')
  async deleteAccount(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    await this.accounts.deleteAccount(user.id, visit.field('password'), visit.client);
    await this.handover.withdraw(visit);
    return this.pages.finish(visit, 'login', 'account_deleted');
  }
}
