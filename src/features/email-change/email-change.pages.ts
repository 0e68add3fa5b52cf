import type { ActiveSession } from '../../core/sessions/active-session';
import { PageReplies } from '../../web/pages/page-replies';
import type { PageSpec } from '../../web/pages/page-spec';
import { Active, CurrentVisit, PageController, Shows, Takes } from '../../web/pages/page.decorator';
import { emailField, passwordOwner, passwordPrompt, withKey } from '../../web/pages/views/fields';
import { links } from '../../web/pages/views/parts';
import type { Visit } from '../../web/pages/visit';
import { EMAIL_KEY, EmailChangeFlow } from './email-change.flow';

const CHANGE: PageSpec = {
  name: 'change-email',
  title: 'page_change_email',
  route: 'change-email',
  access: 'session',
  prompt: 'sensitive',
  form: (visit) => ({
    lead: passwordOwner(visit),
    fields: [emailField(visit, 'page_new_email', 'email'), ...passwordPrompt(visit)],
    footer: links(visit, ['account']),
  }),
};

const CONFIRM: PageSpec = {
  name: 'confirm-email',
  title: 'page_confirm_email',
  route: 'confirm-email',
  access: 'optional',
  form: (visit, error) =>
    withKey(visit, error, EMAIL_KEY, {
      intro: 'mail_confirm_email_body',
      fields: [],
      submit: 'mail_confirm_email_action',
      footer: links(visit, ['account']),
    }),
};

@PageController()
export class EmailChangePages {
  constructor(
    private readonly emailChange: EmailChangeFlow,
    private readonly pages: PageReplies,
  ) {}

  @Shows(CHANGE)
  changeEmailPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, CHANGE);
  }

  @Takes(CHANGE)
  async changeEmail(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    const input = { email: visit.field('email'), password: visit.field('password') };
    await this.emailChange.request(user.id, input, visit.client);
    return this.pages.finish(visit, 'account', 'email_change_requested');
  }

  @Shows(CONFIRM)
  confirmEmailPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, CONFIRM);
  }

  @Takes(CONFIRM)
  async confirmEmail(@CurrentVisit() visit: Visit): Promise<void> {
    const user = await this.emailChange.confirm(visit.field('key'), visit.client);
    return this.pages.finish(visit, visit.active()?.user.id === user.id ? 'account' : 'login', 'email_changed');
  }
}
