import { Injectable } from '@nestjs/common';
import { AuthError, type AuthErrorBody, hasCode } from '../../base/errors/auth.error';
import { AuditService } from '../../core/audit/audit.service';
import { BlockService } from '../../core/blocking/block.service';
import { CaptchaService } from '../../core/captcha/captcha.service';
import { MessageService } from '../../core/messages/message.service';
import { SessionService } from '../../core/sessions/session.service';
import { TwoFactorService } from '../../features/two-factor/two-factor.service';
import type { RoutedPage } from './page-routes';
import { accountView } from './views/account.view';
import { captchaWidget } from './views/captcha-widget';
import { formView } from './views/form.view';
import type { View } from './views/view';
import type { Visit } from './visit';

const RECENT_EVENTS = 10;

/** Loads what a page shows. */
@Injectable()
export class PageViews {
  constructor(
    private readonly blocks: BlockService,
    private readonly captcha: CaptchaService,
    private readonly sessions: SessionService,
    private readonly twoFactor: TwoFactorService,
    private readonly audit: AuditService,
    private readonly messages: MessageService,
  ) {}

  async of(page: RoutedPage, visit: Visit, error?: AuthErrorBody): Promise<View> {
    if (page === 'account') return this.account(visit, error);
    // Logging out never needs a captcha.
    const info = page !== 'logout' && (await this.needsCaptcha(visit, error)) ? await this.captcha.describe() : null;
    return formView(page, visit, error, info ? captchaWidget(info, visit) : undefined);
  }

  private async account(visit: Visit, error?: AuthErrorBody): Promise<View> {
    const active = visit.active();
    // Without a session we are here only because the database could not be asked for it.
    if (!active) throw new AuthError(error?.code ?? 'not_logged_in');
    const { id: userId, twoFactorEnabled } = active.user;
    const [sessions, factor, activity, needsCaptcha] = await Promise.all([
      this.sessions.list(userId),
      twoFactorEnabled ? this.twoFactor.status(userId) : undefined,
      visit.config.audit.enabled ? this.audit.list({ userId, limit: RECENT_EVENTS }) : undefined,
      this.needsCaptcha(visit),
    ]);
    const formatTime = (time: Date) => this.messages.formatTime(time, visit.language);
    const details = { ...active, sessions, factor, activity: activity?.items ?? [], needsCaptcha, formatTime };
    return accountView(visit, details, error);
  }

  private async needsCaptcha({ client }: Visit, error?: AuthErrorBody): Promise<boolean> {
    if (!this.captcha.enabled) return false;
    // Parallel guesses can call for one before the count of failures does.
    if (error?.code === 'user_verify_failed') return true;
    try {
      return (await this.blocks.state(client.ip)) === 'verify';
    } catch (failure) {
      // The form is still worth showing, and the services decide whether it needed a captcha.
      if (hasCode(failure, 'system_error')) return false;
      throw failure;
    }
  }
}
