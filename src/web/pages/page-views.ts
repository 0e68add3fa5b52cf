import { Injectable } from '@nestjs/common';
import { AuthError, type AuthErrorBody, hasCode } from '../../base/errors/auth.error';
import { BlockService } from '../../core/blocking/block.service';
import { CaptchaService } from '../../core/captcha/captcha.service';
import { needsSession } from '../../core/sessions/access';
import { isFresh } from '../../core/sessions/session-lifetime';
import { AccountOverview } from './account-overview';
import type { PageSpec } from './page-spec';
import { captchaWidget } from './views/captcha-widget';
import { formView } from './views/form.view';
import type { View } from './views/view';
import type { Visit } from './visit';

/** Whether the page's form would be refused until the user has logged in again. They should not fill it in first. */
function wantsNewLogin({ prompt }: PageSpec, { active, config }: Visit): boolean {
  const found = active();
  if (!prompt || !found || isFresh(found.session, config)) return false;
  return !found.hasPassword || (prompt === 'sensitive' && config.strict);
}

/** Loads what a page shows. */
@Injectable()
export class PageViews {
  constructor(
    private readonly blocks: BlockService,
    private readonly captcha: CaptchaService,
    private readonly overview: AccountOverview,
  ) {}

  async of(page: PageSpec, visit: Visit, error?: AuthErrorBody): Promise<View> {
    if (!page.form) return this.overview.view(visit, error);
    if (!error && needsSession(page.access) && visit.active()?.session.impersonatorId !== undefined)
      throw new AuthError('impersonation_refused');
    if (!error && wantsNewLogin(page, visit)) throw new AuthError('fresh_login_required');
    const info = !page.unblocked && (await this.needsCaptcha(visit, error)) ? await this.captcha.describe() : null;
    return formView(page, page.form(visit, error), visit, error, info ? captchaWidget(info, visit) : undefined);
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
