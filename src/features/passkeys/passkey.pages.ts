import type { ActiveSession } from '../../core/sessions/active-session';
import { LoginLanding } from '../../web/pages/login-landing';
import { PageReplies } from '../../web/pages/page-replies';
import { ACCOUNT_PAGE } from '../../web/pages/page-spec';
import { Active, CurrentVisit, PageController, Shows, ShowsAt, Takes } from '../../web/pages/page.decorator';
import type { Visit } from '../../web/pages/visit';
import { PasskeyFactor } from './passkey-factor';
import { ADD_PAGE, LOGIN_PAGE } from './passkey.forms';
import { PasskeyService } from './passkey.service';

@PageController()
export class PasskeyPages {
  constructor(
    private readonly passkeys: PasskeyService,
    private readonly factor: PasskeyFactor,
    private readonly landing: LoginLanding,
    private readonly pages: PageReplies,
  ) {}

  @Shows(LOGIN_PAGE)
  loginPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, LOGIN_PAGE);
  }

  /** The pages have their own, since the REST routes may be off. */
  @Takes(LOGIN_PAGE, 'passkeys/login/options')
  loginOptions(@CurrentVisit() visit: Visit): void {
    this.pages.json(visit, { options: this.passkeys.loginOptions() });
  }

  @Takes(LOGIN_PAGE)
  async login(@CurrentVisit() visit: Visit): Promise<void> {
    const { remember } = await this.landing.claimIn(visit);
    const input = { response: visit.field('response'), remember };
    return this.landing.land(visit, await this.factor.logIn(input, visit.client, visit.active()?.user.id));
  }

  @Shows(ADD_PAGE)
  addPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, ADD_PAGE);
  }

  @Takes(ADD_PAGE, 'passkeys/options')
  async addOptions(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    this.pages.json(visit, { options: await this.passkeys.addOptions(user.id, visit.client) });
  }

  /** With no response, the script was refused its options, or there is no script. The page says which. */
  @Takes(ADD_PAGE)
  async add(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    const input = { response: visit.field('response'), name: visit.field('name') };
    if (!input.response) {
      await this.passkeys.addOptions(user.id, visit.client);
      return this.pages.show(visit, ADD_PAGE);
    }
    await this.passkeys.add(user.id, input, visit.client);
    return this.pages.finish(visit, 'account', 'passkey_added');
  }

  @ShowsAt(ACCOUNT_PAGE, 'passkeys', 'passkeys/rename')
  renamePage(@CurrentVisit() visit: Visit): void {
    this.pages.redirect(visit, visit.path('account'));
  }

  @ShowsAt(ACCOUNT_PAGE, 'passkeys', 'passkeys/remove')
  removePage(@CurrentVisit() visit: Visit): void {
    this.renamePage(visit);
  }

  @Takes(ACCOUNT_PAGE, 'passkeys', 'passkeys/rename')
  async rename(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    await this.passkeys.rename(user.id, visit.field('passkey'), visit.field('name'), visit.client);
    return this.pages.finish(visit, 'account', 'passkey_renamed');
  }

  @Takes(ACCOUNT_PAGE, 'passkeys', 'passkeys/remove')
  async remove(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    await this.passkeys.remove(user.id, visit.field('passkey'), visit.client);
    return this.pages.finish(visit, 'account', 'passkey_removed');
  }
}
