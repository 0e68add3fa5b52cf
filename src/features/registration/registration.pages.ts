import { Outbox } from '../../core/mail/outbox';
import { phrase } from '../../core/messages/phrase';
import { canonicalEmail } from '../../core/users/email-address';
import { PageReplies } from '../../web/pages/page-replies';
import { CurrentVisit, PageController, Shows, Takes } from '../../web/pages/page.decorator';
import { newProfile } from '../../web/pages/profile-form';
import { messageView } from '../../web/pages/views/message.view';
import { links } from '../../web/pages/views/parts';
import type { Visit } from '../../web/pages/visit';
import { AccountService } from '../management/account.service';

@PageController()
export class RegistrationPages {
  constructor(
    private readonly accounts: AccountService,
    private readonly outbox: Outbox,
    private readonly pages: PageReplies,
  ) {}

  @Shows('register')
  registerPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, 'register');
  }

  @Takes('register')
  async register(@CurrentVisit() visit: Visit): Promise<void> {
    const { field, text } = visit;
    const email = field('email');
    const passwords = { password: field('password'), repeatPassword: visit.values.get('repeatPassword') };
    await this.accounts.register({ email, ...passwords, profile: newProfile(visit) }, visit.client);
    if (!visit.config.registration.activation) return this.pages.finish(visit, 'login', 'register_success');
    const view = this.outbox.isSuppressed('activation')
      ? messageView(text('page_activate'), text('register_success_emailmessage_suppressed'), links(visit, ['login']))
      : messageView(
          text('page_check_email'),
          phrase(text('page_check_email_intro'), { email: canonicalEmail(email) ?? email }).text,
          links(visit, ['resend-activation', 'login']),
        );
    return this.pages.send(visit, view);
  }

  /** Mail scanners open links, so opening one neither uses its key nor looks it up. */
  @Shows('activate')
  activatePage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, 'activate');
  }

  @Takes('activate')
  async activate(@CurrentVisit() visit: Visit): Promise<void> {
    await this.accounts.activate(visit.field('key'), visit.client);
    return this.pages.finish(visit, 'login', 'account_activated');
  }

  @Shows('resend-activation')
  resendActivationPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, 'resend-activation');
  }

  @Takes('resend-activation')
  async resendActivation(@CurrentVisit() visit: Visit): Promise<void> {
    const { text } = visit;
    await this.accounts.resendActivation(visit.field('email'), visit.client);
    return this.pages.send(
      visit,
      messageView(text('page_check_email'), text('activation_sent'), links(visit, ['login'])),
    );
  }
}
