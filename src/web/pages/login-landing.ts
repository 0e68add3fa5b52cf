import { Injectable } from '@nestjs/common';
import { AuthError } from '../../base/errors/auth.error';
import type { LoginResult } from '../../core/login/login-result';
import { Handover } from '../../core/sessions/handover';
import { PageReplies } from './page-replies';
import type { Visit } from './visit';

/** Answers a login on a page. */
@Injectable()
export class LoginLanding {
  constructor(
    private readonly handover: Handover,
    private readonly pages: PageReplies,
  ) {}

  /** Shows the login's next step, or gives the browser its session and sends it on. */
  async land(visit: Visit, result: LoginResult): Promise<void> {
    const asked = visit.catalog.askedFor(result.code);
    if ('challenge' in result) {
      const step = asked && visit.catalog.named(asked);
      if (!step) throw new AuthError('function_disabled');
      visit.values.set('challenge', result.challenge);
      return this.pages.show(visit, step);
    }
    await this.handover.toBrowser(visit, result);
    if (asked && visit.isOn(asked)) this.pages.redirect(visit, visit.path(asked, { next: visit.next }));
    else this.pages.onward(visit);
  }
}
