import { AuthError, type AuthErrorBody } from '../../../base/errors/auth.error';
import { type Html, html } from '../../../base/html/html';
import { MessageService } from '../../../core/messages/message.service';
import { PageReplies } from '../../../web/pages/page-replies';
import { CurrentVisit, PageController } from '../../../web/pages/page.decorator';
import { badge } from '../../../web/pages/views/account.view';
import { hiddenFields } from '../../../web/pages/views/parts';
import type { Visit } from '../../../web/pages/visit';
import { InvitationService } from '../../invitations/invitation.service';
import type { Invitation } from '../../invitations/invitation.store';
import { AdminInvitations } from '../admin-invitations';
import { asAdmin, isAdmin } from '../admin.guard';
import { UserSearch } from '../user-search';
import { AdminShows, AdminTakes, INVITATIONS, adminView, confirmView, queryIn } from './frame';
import { actionForm, control, pager, roleBoxes, section, table, tickedRoles, timeOf, userLink } from './parts';

function inviteForm(visit: Visit, languages: readonly string[], error?: AuthErrorBody): Html {
  const names = new Intl.DisplayNames('en', { type: 'language', languageDisplay: 'standard' });
  const options = languages
    .map((value) => ({ value, label: names.of(value) ?? value }))
    .sort((a, b) => a.label.localeCompare(b.label));
  const typed = (name: string) => (error ? visit.field(name) : '');
  return html`<form class="gh-block" method="post" action="${visit.path(INVITATIONS.name)}" novalidate>
    ${hiddenFields({ next: visit.path(INVITATIONS.name) })}
    <div class="gh-filters">
      ${control(visit, 'invite', { name: 'email', label: 'Email address', type: 'email', autocomplete: 'off', value: typed('email') }, error && [error.message])}
      ${control(visit, 'invite', { name: 'language', label: 'Language of the mail', type: 'select', options, value: typed('language') })}
    </div>
    <div class="gh-inline">
      ${roleBoxes(visit, error ? tickedRoles(visit) : [])} <button class="gh-button">Send invitation</button>
    </div>
  </form>`;
}

function buttons(visit: Visit, { id, email }: Invitation): Html {
  const about = { id: String(id), email, next: visit.path(INVITATIONS.name) };
  const whose = html`<span class="gh-unseen"> the invitation to ${email}</span>`;
  return html`<div class="gh-actions">
    ${actionForm(visit, INVITATIONS.name, { ...about, action: 'resend' }, ['Resend', whose])}
    ${actionForm(visit, INVITATIONS.name, { ...about, action: 'revoke' }, ['Revoke', whose], true)}
  </div>`;
}

@PageController()
export class AdminInvitationPages {
  constructor(
    private readonly invitations: InvitationService,
    private readonly sending: AdminInvitations,
    private readonly search: UserSearch,
    private readonly messages: MessageService,
    private readonly pages: PageReplies,
  ) {}

  @AdminShows(INVITATIONS)
  list(@CurrentVisit() visit: Visit): Promise<void> {
    return this.show(visit);
  }

  @AdminTakes(INVITATIONS)
  async act(@CurrentVisit() visit: Visit): Promise<void> {
    const [action, id, client] = [visit.field('action'), visit.field('id'), asAdmin(visit)];
    if (action === 'revoke' && !visit.values.has('sure'))
      return this.pages.send(
        visit,
        confirmView(visit, INVITATIONS.name, 'Revoke', visit.field('email'), 'Its link will stop working.'),
      );
    try {
      if (action === 'revoke') await this.invitations.revoke(id, client);
      else if (action === 'resend') await this.sending.resend(id, client);
      else
        await this.sending.invite(
          { email: visit.field('email'), roles: tickedRoles(visit), ...queryIn(visit, ['language']) },
          client,
        );
    } catch (error) {
      if (error instanceof AuthError && error.errors[0]?.field === 'email')
        return this.show(visit, error.getResponse());
      throw error;
    }
    return this.pages.finish(visit, INVITATIONS.name, action === 'revoke' ? 'invitation_revoked' : 'invitation_sent');
  }

  private async show(visit: Visit, error?: AuthErrorBody): Promise<void> {
    const query = queryIn(visit, ['after']);
    const { items, next } = await this.invitations.list(query);
    const known = await this.search.byIds(items.flatMap(({ invitedBy }) => invitedBy ?? []));
    const isGood = ({ expiresAt, invitedBy }: Invitation) =>
      expiresAt.getTime() > Date.now() &&
      (invitedBy === null || known.some((user) => user.id === invitedBy && isAdmin(user, visit.config)));
    const rows = items.map((invitation) => [
      html`<bdi dir="ltr">${invitation.email}</bdi>`,
      invitation.roles.join(', '),
      invitation.invitedBy !== null && userLink(visit, invitation.invitedBy, known),
      isGood(invitation) ? timeOf(visit, invitation.expiresAt) : badge('Expired'),
      buttons(visit, invitation),
    ]);
    const open = table('Invitations', ['Address', 'Roles', 'Sent by', 'Good until', 'Actions'], rows);
    const content = [
      inviteForm(visit, this.messages.languages, error),
      section('Not yet accepted', [open, pager(visit, INVITATIONS.name, query, next)]),
    ];
    return this.pages.send(visit, { ...adminView(visit, INVITATIONS, 'Invitations', content), error });
  }
}
