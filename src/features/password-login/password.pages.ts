import type { ActiveSession } from '../../core/sessions/active-session';
import { PageReplies } from '../../web/pages/page-replies';
import type { PageSpec } from '../../web/pages/page-spec';
import { Active, CurrentVisit, PageController, Shows, Takes } from '../../web/pages/page.decorator';
import { emailField, newPasswordFields, passwordOwner, passwordPrompt, withKey } from '../../web/pages/views/fields';
import { links } from '../../web/pages/views/parts';
import type { Visit } from '../../web/pages/visit';
import { PasswordActions } from './password.actions';
import { RESET_KEY } from './reset.flow';

const FORGOT: PageSpec = {
  name: 'forgot-password',
  title: 'page_forgot_password',
  route: 'request-reset',
  access: 'public',
  form: (visit) => ({
    intro: 'page_forgot_password_intro',
    fields: [emailField(visit)],
    submit: 'page_send',
    footer: links(visit, ['login']),
  }),
};

const RESET: PageSpec = {
  name: 'reset-password',
  title: 'mail_reset_action',
  route: 'reset-password',
  access: 'optional',
  form: (visit, error) =>
    withKey(visit, error, RESET_KEY, {
      fields: newPasswordFields(visit, 'page_new_password'),
      submit: 'page_save',
      footer: links(visit, error?.code.startsWith('resetkey_') ? ['forgot-password', 'login'] : ['login']),
    }),
};

const CHANGE: PageSpec = {
  name: 'change-password',
  title: 'page_change_password',
  route: 'change-password',
  access: 'session',
  prompt: 'sensitive',
  form: (visit) => ({
    title: visit.active()?.hasPassword === false ? 'page_set_password' : undefined,
    lead: passwordOwner(visit),
    fields: [
      ...passwordPrompt(visit, 'currentPassword'),
      ...newPasswordFields(visit, 'page_new_password', 'newPassword'),
    ],
    footer: links(visit, ['account']),
  }),
};

@PageController()
export class PasswordPages {
  constructor(
    private readonly actions: PasswordActions,
    private readonly pages: PageReplies,
  ) {}

  @Shows(FORGOT)
  forgotPasswordPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, FORGOT);
  }

  @Takes(FORGOT)
  async forgotPassword(@CurrentVisit() visit: Visit): Promise<void> {
    const code = await this.actions.requestReset(visit.field('email'), visit.client);
    return this.pages.say(visit, code === 'reset_requested' ? 'page_check_email' : FORGOT.title, code, ['login']);
  }

  /** The key is not looked up yet. A wrong one counts, so any site could get a visitor blocked with a few images. */
  @Shows(RESET)
  resetPasswordPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, RESET);
  }

  @Takes(RESET)
  async resetPassword(@CurrentVisit() visit: Visit): Promise<void> {
    const { field, values } = visit;
    const input = { key: field('key'), password: field('password'), repeatPassword: values.get('repeatPassword') };
    return this.pages.finish(visit, 'login', await this.actions.reset(input, visit));
  }

  @Shows(CHANGE)
  changePasswordPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, CHANGE);
  }

  @Takes(CHANGE)
  async changePassword(@CurrentVisit() visit: Visit, @Active() { session }: ActiveSession): Promise<void> {
    const input = {
      currentPassword: visit.field('currentPassword'),
      newPassword: visit.field('newPassword'),
      repeatPassword: visit.values.get('repeatPassword'),
    };
    const { code } = await this.actions.change(input, session, visit);
    return this.pages.finish(visit, 'account', code);
  }
}
