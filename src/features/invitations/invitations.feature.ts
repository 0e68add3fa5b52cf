import type { AuthConfig } from '../../base/options/auth.config';
import { GatehouseGuestMail1797724800001 } from '../../core/mail/1797724800001-guest-mail';
import type { Feature } from '../../web/feature';
import { roles } from '../roles/roles.feature';
import { GatehouseInvitations1797724800008 } from './1797724800008-invitations';
import { Acceptance } from './acceptance';
import { InvitationController } from './invitation.controller';
import { InvitationPages } from './invitation.pages';
import { InvitationService } from './invitation.service';
import { InvitationStore } from './invitation.store';
import { ERRORS, OPTIONS, REPLIES } from './invitations.names';
import { Invitees } from './invitees';
import { INVITATION_MAIL, Inviting } from './inviting';

function conflictIn({ invitations, mail, routes }: AuthConfig): string | undefined {
  if (!invitations || mail.showKey || mail.suppress === true) return undefined;
  if (invitations.page?.includes('{key}') === false)
    return 'invitations.page: must contain {key}, unless mail.showKey is on';
  // A process that serves nothing, such as a worker or the command, sends links to one that does.
  if (routes.api === false && routes.pages === false) return undefined;
  const hasOwnPage = routes.pages !== false && !routes.disable.includes('accept-invitation');
  return invitations.page || hasOwnPage ? undefined : 'invitations.page: is needed, since the built-in page is off';
}

export const invitations: Feature = {
  needs: [roles],
  options: OPTIONS,
  isOn: (config) => config.invitations !== false,
  conflictIn,
  errors: ERRORS,
  replies: REPLIES,
  wrongGuesses: ['invitationkey_incorrect', 'invitationkey_expired'],
  mails: [INVITATION_MAIL],
  tables: ['invitations'],
  migrations: [GatehouseGuestMail1797724800001, GatehouseInvitations1797724800008],
  expiring: ['invitations'],
  providers: [InvitationStore, Inviting, Invitees, Acceptance, InvitationService],
  controllers: [InvitationController],
  pageControllers: [InvitationPages],
};
