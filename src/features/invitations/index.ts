export type { AcceptedInvitation, OpenInvitation } from './acceptance';
export { InvitationController } from './invitation.controller';
export { InvitationService } from './invitation.service';
export type { Invitation } from './invitation.store';
export type { InvitationsOptions } from './invitations.names';
export type { AcceptInvitationInput } from './invitees';
export type { InviteInput, SentInvitation } from './inviting';
