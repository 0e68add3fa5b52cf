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

export const invitations: Feature = {
  needs: [roles],
  options: OPTIONS,
  isOn: (config) => config.invitations !== false,
  conflictIn: ({ invitations, mail }) =>
    invitations && invitations.page?.includes('{key}') === false && !mail.showKey
      ? 'invitations.page: must contain {key}, unless mail.showKey is on'
      : undefined,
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
