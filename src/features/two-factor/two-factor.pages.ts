import type { ActiveSession } from '../../core/sessions/active-session';
import { LoginLanding } from '../../web/pages/login-landing';
import { PageReplies } from '../../web/pages/page-replies';
import { Active, CurrentVisit, PageController, Shows, Takes } from '../../web/pages/page.decorator';
import type { Visit } from '../../web/pages/visit';
import { EnableAction } from './enable.action';
import { recoveryCodesView } from './recovery-codes.view';
import { CODE_PAGE, DISABLE_PAGE, ENABLE_PAGE, RENEW_PAGE, SETUP_PAGE } from './two-factor.forms';
import { type BothFactors, TwoFactorService } from './two-factor.service';

const bothFactors = ({ field }: Visit): BothFactors => ({ password: field('password'), code: field('code') });

@PageController()
export class TwoFactorPages {
  constructor(
    private readonly twoFactor: TwoFactorService,
    private readonly enabling: EnableAction,
    private readonly landing: LoginLanding,
    private readonly pages: PageReplies,
  ) {}

  /** The challenge is only ever in the form, so this step cannot be opened by its address. */
  @Shows(CODE_PAGE)
  codePage(@CurrentVisit() visit: Visit): void {
    this.pages.redirect(visit, visit.path('login'));
  }

  @Takes(CODE_PAGE)
  async login(@CurrentVisit() visit: Visit): Promise<void> {
    const answer = { challenge: visit.field('challenge'), code: visit.field('code') };
    return this.landing.land(visit, await this.twoFactor.login(answer, visit.client));
  }

  @Shows(SETUP_PAGE)
  async setupPage(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    if (user.twoFactorEnabled) this.pages.onward(visit);
    else await this.pages.show(visit, SETUP_PAGE);
  }

  @Takes(SETUP_PAGE)
  async setup(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    const { secret } = await this.twoFactor.setup(user.id, visit.field('password'), visit.client);
    visit.values.set('secret', secret);
    return this.pages.show(visit, ENABLE_PAGE);
  }

  /** The secret is shown only in answer to the password. */
  @Shows(ENABLE_PAGE)
  enablePage(@CurrentVisit() visit: Visit): void {
    this.pages.redirect(visit, visit.path('two-factor/setup'));
  }

  @Takes(ENABLE_PAGE)
  async enable(@CurrentVisit() visit: Visit, @Active() { session }: ActiveSession): Promise<void> {
    const codes = await this.enabling.run(visit.field('code'), session, visit);
    return this.pages.sendOnlyChance(visit, recoveryCodesView(visit, 'two_factor_enabled', codes));
  }

  @Shows(DISABLE_PAGE)
  async disablePage(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    if (user.twoFactorEnabled) await this.pages.show(visit, DISABLE_PAGE);
    else this.pages.onward(visit);
  }

  @Takes(DISABLE_PAGE)
  async disable(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    await this.twoFactor.disable(user.id, bothFactors(visit), visit.client);
    return this.pages.finish(visit, 'account', 'two_factor_disabled');
  }

  @Shows(RENEW_PAGE)
  async recoveryCodesPage(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    if (user.twoFactorEnabled) await this.pages.show(visit, RENEW_PAGE);
    else this.pages.onward(visit);
  }

  @Takes(RENEW_PAGE)
  async renewRecoveryCodes(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    const codes = await this.twoFactor.renewRecoveryCodes(user.id, bothFactors(visit), visit.client);
    return this.pages.sendOnlyChance(visit, recoveryCodesView(visit, 'recovery_codes_renewed', codes));
  }
}
