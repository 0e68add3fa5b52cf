import type { ActiveSession } from '../../core/sessions/session.service';
import { LoginHandover } from '../../web/api/login-handover';
import { PageReplies } from '../../web/pages/page-replies';
import { Active, CurrentVisit, PageController, Shows, Takes } from '../../web/pages/page.decorator';
import { recoveryCodesView } from '../../web/pages/views/message.view';
import type { Visit } from '../../web/pages/visit';
import { type BothFactors, TwoFactorService } from './two-factor.service';

const bothFactors = ({ field }: Visit): BothFactors => ({ password: field('password'), code: field('code') });

@PageController()
export class TwoFactorPages {
  constructor(
    private readonly twoFactor: TwoFactorService,
    private readonly handover: LoginHandover,
    private readonly pages: PageReplies,
  ) {}

  @Shows('two-factor/setup')
  async setupPage(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    if (user.twoFactorEnabled) this.pages.onward(visit);
    else await this.pages.show(visit, 'two-factor/setup');
  }

  @Takes('two-factor/setup')
  async setup(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    const { secret } = await this.twoFactor.setup(user.id, visit.field('password'), visit.client);
    visit.values.set('secret', secret);
    return this.pages.show(visit, 'two-factor/enable');
  }

  /** The secret is shown only in answer to the password. */
  @Shows('two-factor/enable')
  enablePage(@CurrentVisit() visit: Visit): void {
    this.pages.redirect(visit, visit.path('two-factor/setup'));
  }

  @Takes('two-factor/enable')
  async enable(@CurrentVisit() visit: Visit, @Active() { user, session }: ActiveSession): Promise<void> {
    const input = { code: visit.field('code'), keepSessionId: session.id };
    const codes = await this.twoFactor.enable(user.id, input, visit.client);
    await this.handover.replaceToken(visit, session);
    return this.pages.sendOnlyChance(visit, recoveryCodesView(visit, 'two_factor_enabled', codes));
  }

  @Shows('two-factor/disable')
  async disablePage(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    if (user.twoFactorEnabled) await this.pages.show(visit, 'two-factor/disable');
    else this.pages.onward(visit);
  }

  @Takes('two-factor/disable')
  async disable(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    await this.twoFactor.disable(user.id, bothFactors(visit), visit.client);
    return this.pages.finish(visit, 'account', 'two_factor_disabled');
  }

  @Shows('two-factor/recovery-codes')
  async recoveryCodesPage(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    if (user.twoFactorEnabled) await this.pages.show(visit, 'two-factor/recovery-codes');
    else this.pages.onward(visit);
  }

  @Takes('two-factor/recovery-codes')
  async renewRecoveryCodes(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    const codes = await this.twoFactor.renewRecoveryCodes(user.id, bothFactors(visit), visit.client);
    return this.pages.sendOnlyChance(visit, recoveryCodesView(visit, 'recovery_codes_renewed', codes));
  }
}
