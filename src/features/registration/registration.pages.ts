import { html } from '../../base/html/html';
import { phrase } from '../../core/messages/phrase';
import { canonicalEmail } from '../../core/users/email-address';
import { PageReplies } from '../../web/pages/page-replies';
import type { PageSpec } from '../../web/pages/page-spec';
import { CurrentVisit, PageController, Shows, Takes } from '../../web/pages/page.decorator';
import { newProfile } from '../../web/pages/profile-form';
import { chosenValues, detailFields, emailField, newPasswordFields, withKey } from '../../web/pages/views/fields';
import { messageView } from '../../web/pages/views/message.view';
import { links, loginButtons } from '../../web/pages/views/parts';
import type { Visit } from '../../web/pages/visit';
import { RegistrationActions } from './registration.actions';
import { ACTIVATION_KEY } from './registration.mails';

const REGISTER: PageSpec = {
  name: 'register',
  title: 'page_register',
  route: 'register',
  access: 'public',
  form: (visit) => ({
    hidden: { next: visit.next },
    fields: [
      emailField(visit),
      ...detailFields(visit, undefined, visit.submitted),
      ...newPasswordFields(visit, 'page_password'),
    ],
    footer: html`${loginButtons(visit, 'registerButtons')} ${links(visit, ['login'])}`,
  }),
};

const ACTIVATE: PageSpec = {
  name: 'activate',
  title: 'page_activate',
  route: 'activate',
  access: 'public',
  form: (visit, error) =>
    withKey(visit, error, ACTIVATION_KEY, {
      fields: [],
      submit: 'mail_activation_action',
      footer: links(visit, ['resend-activation', 'login']),
    }),
};

const RESEND: PageSpec = {
  name: 'resend-activation',
  title: 'page_resend_activation',
  route: 'resend-activation',
  access: 'public',
  form: (visit) => ({ fields: [emailField(visit)], submit: 'page_send', footer: links(visit, ['login']) }),
};

@PageController()
export class RegistrationPages {
  constructor(
    private readonly actions: RegistrationActions,
    private readonly pages: PageReplies,
  ) {}

  @Shows(REGISTER)
  registerPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, REGISTER);
  }

  @Takes(REGISTER)
  async register(@CurrentVisit() visit: Visit): Promise<void> {
    const { field, text } = visit;
    const email = field('email');
    const passwords = { password: field('password'), repeatPassword: visit.values.get('repeatPassword') };
    const input = { email, ...passwords, ...chosenValues(visit), profile: newProfile(visit) };
    const { code, activationRequired } = await this.actions.register(input, visit.client);
    if (!activationRequired) return this.pages.finish(visit, 'login', code);
    if (code !== 'register_success') return this.pages.say(visit, 'page_activate', code, ['login']);
    const sent = phrase(text('page_check_email_intro'), { email: canonicalEmail(email) ?? email }).text;
    return this.pages.send(
      visit,
      messageView(text('page_check_email'), sent, links(visit, ['resend-activation', 'login'])),
    );
  }

  /** Mail scanners open links, so opening one neither uses its key nor looks it up. */
  @Shows(ACTIVATE)
  activatePage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, ACTIVATE);
  }

  @Takes(ACTIVATE)
  async activate(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.finish(visit, 'login', await this.actions.activate(visit.field('key'), visit.client));
  }

  @Shows(RESEND)
  resendActivationPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, RESEND);
  }

  @Takes(RESEND)
  async resendActivation(@CurrentVisit() visit: Visit): Promise<void> {
    const code = await this.actions.resendActivation(visit.field('email'), visit.client);
    return this.pages.say(visit, 'page_check_email', code, ['login']);
  }
}
