import { Outbox } from '../../core/mail/outbox';
import { DeviceTrust } from '../../core/sessions/device-trust';
import type { ActiveSession } from '../../core/sessions/session.service';
import { LoginHandover } from '../../web/api/login-handover';
import { PageReplies } from '../../web/pages/page-replies';
import { Active, CurrentVisit, PageController, Shows, Takes } from '../../web/pages/page.decorator';
import { messageView } from '../../web/pages/views/message.view';
import { links } from '../../web/pages/views/parts';
import type { Visit } from '../../web/pages/visit';
import { AccountService } from '../management/account.service';

@PageController()
export class PasswordPages {
  constructor(
    private readonly accounts: AccountService,
    private readonly devices: DeviceTrust,
    private readonly handover: LoginHandover,
    private readonly outbox: Outbox,
    private readonly pages: PageReplies,
  ) {}

  @Shows('forgot-password')
  forgotPasswordPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, 'forgot-password');
  }

  @Takes('forgot-password')
  async forgotPassword(@CurrentVisit() visit: Visit): Promise<void> {
    await this.accounts.requestReset(visit.field('email'), visit.client);
    const [title, message] = this.outbox.isSuppressed('reset')
      ? ['page_forgot_password', 'reset_requested_emailmessage_suppressed']
      : ['page_check_email', 'reset_requested'];
    return this.pages.send(visit, messageView(visit.text(title), visit.text(message), links(visit, ['login'])));
  }

  /** The key is not looked up yet. A wrong one counts, so any site could get a visitor blocked with a few images. */
  @Shows('reset-password')
  resetPasswordPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, 'reset-password');
  }

  @Takes('reset-password')
  async resetPassword(@CurrentVisit() visit: Visit): Promise<void> {
    const { field, values } = visit;
    const input = { key: field('key'), password: field('password'), repeatPassword: values.get('repeatPassword') };
    const { deviceToken } = await this.accounts.resetPassword(input, visit.client);
    this.devices.remember(visit, deviceToken);
    return this.pages.finish(visit, 'login', 'password_reset');
  }

  @Shows('change-password')
  changePasswordPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, 'change-password');
  }

  @Takes('change-password')
  async changePassword(@CurrentVisit() visit: Visit, @Active() { user, session }: ActiveSession): Promise<void> {
    const input = {
      currentPassword: visit.field('currentPassword'),
      newPassword: visit.field('newPassword'),
      repeatPassword: visit.values.get('repeatPassword'),
      keepSessionId: session.id,
    };
    const { deviceToken } = await this.accounts.changePassword(user.id, input, visit.client);
    this.devices.remember(visit, deviceToken);
    await this.handover.replaceToken(visit, session);
    return this.pages.finish(visit, 'account', 'password_changed');
  }
}
