import { html } from '../../base/html/html';
import { hasCode } from '../../base/errors/auth.error';
import { LoginLanding } from '../../web/pages/login-landing';
import { leaveNotice } from '../../web/pages/notice';
import { PageReplies } from '../../web/pages/page-replies';
import type { PageSpec } from '../../web/pages/page-spec';
import { CurrentVisit, PageController, Shows, Takes } from '../../web/pages/page.decorator';
import { newProfile } from '../../web/pages/profile-form';
import { chosenValues, detailFields, fixedEmailField, newPasswordFields, withKey } from '../../web/pages/views/fields';
import { links } from '../../web/pages/views/parts';
import type { Field } from '../../web/pages/views/view';
import type { Visit } from '../../web/pages/visit';
import type { OpenInvitation } from './acceptance';
import { InvitationService } from './invitation.service';

const KEY = { incorrect: 'invitationkey_incorrect', expired: 'invitationkey_expired' } as const;

/** What each visit's key has turned out to be for. */
const opened = new WeakMap<Visit, OpenInvitation>();

function fieldsFor(visit: Visit, invitation: OpenInvitation): Field[] {
  const address = fixedEmailField(visit, invitation);
  if (invitation.hasAccount) return [address];
  const passwords = newPasswordFields(visit, 'page_password').map((field) => ({
    ...field,
    required: invitation.needsPassword,
  }));
  return [address, ...detailFields(visit, undefined, visit.submitted && visit.values.has('email')), ...passwords];
}

const ACCEPT: PageSpec = {
  name: 'accept-invitation',
  title: 'page_accept_invitation',
  route: 'accept-invitation',
  access: 'optional',
  form(visit, error) {
    const invitation = opened.get(visit);
    const next = visit.path('accept-invitation', { key: visit.field('key') });
    // The login page would send somebody who is logged in to another account straight back.
    const ways = visit.active() ? (['logout'] as const) : (['login', 'forgot-password'] as const);
    const footer = error?.code === 'invitation_needs_login' ? links(visit, [...ways], { next }) : html``;
    const form = withKey(visit, error, KEY, { fields: invitation ? fieldsFor(visit, invitation) : [], footer });
    return { ...form, deadEnds: [...(form.deadEnds ?? []), 'invitation_needs_login', 'account_disabled'] };
  },
};

@PageController()
export class InvitationPages {
  constructor(
    private readonly invitations: InvitationService,
    private readonly landing: LoginLanding,
    private readonly pages: PageReplies,
  ) {}

  @Shows(ACCEPT)
  async page(@CurrentVisit() visit: Visit): Promise<void> {
    if (visit.field('key')) opened.set(visit, await this.invitations.check(visit.field('key')));
    return this.pages.show(visit, ACCEPT);
  }

  @Takes(ACCEPT)
  async accept(@CurrentVisit() visit: Visit): Promise<void> {
    const { field } = visit;
    // A wrong key is left to `accept`, which counts it.
    const invitation = await this.invitations.check(field('key')).catch((error: unknown) => {
      if (!hasCode(error, KEY.incorrect, KEY.expired)) throw error;
    });
    if (invitation) opened.set(visit, invitation);
    // A key that was typed has come without the form that it calls for.
    if (invitation && !visit.values.has('email') && !visit.values.has('password'))
      return this.pages.show(visit, ACCEPT);
    const passwords = { password: field('password'), repeatPassword: visit.values.get('repeatPassword') };
    const input = { key: field('key'), ...passwords, ...chosenValues(visit), profile: newProfile(visit) };
    const { login } = await this.invitations.accept(input, visit.client);
    if (!login) return this.pages.finish(visit, invitation?.hasAccount ? 'account' : 'login', 'invitation_accepted');
    leaveNotice(visit, 'invitation_accepted');
    return this.landing.land(visit, login);
  }
}
