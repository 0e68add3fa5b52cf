import type { DurationOption } from '../../base/options/duration';
import type { OrText } from '../../base/options/environment-text';
import { type Checked, duration, group, offByDefault, withDefault } from '../../base/options/rules';
import { pageRule } from '../../base/options/site.options';
import type { OfUser } from '../../core/events/auth-event';

export interface InvitationsOptions {
  /** How long a key lasts. Default 7 days. */
  lifetime?: DurationOption;
  /** Where the mail's link leads: a URL, or a path on this site, with `{key}` in it. Default: the built-in page. */
  page?: string;
}

export const OPTIONS = {
  invitations: offByDefault(group({ lifetime: withDefault(duration, '7 days'), page: pageRule })),
};

export const ERRORS = {
  invitationkey_incorrect: 400,
  invitationkey_expired: 400,
  invitation_needs_login: 403,
  invitation_not_found: 404,
} as const;

export const REPLIES = ['invitation_sent', 'invitation_revoked', 'invitation_accepted'] as const;

interface OfInvitation {
  invitationId: number;
  roles: string[];
}

/** Nobody has an account by it yet. */
type OfOpenInvitation = OfInvitation & { user: null; email: string };

export interface InvitationsNames {
  options: { invitations?: InvitationsOptions | OrText<boolean> };
  config: Checked<typeof OPTIONS>;
  errors: typeof ERRORS;
  reply: (typeof REPLIES)[number];
  events: {
    'invitation.sent': OfOpenInvitation;
    'invitation.revoked': OfOpenInvitation;
    'invitation.accepted': OfUser & OfInvitation & { invitedBy: number | null };
  };
  route: 'accept-invitation' | 'check-invitation';
  page: 'accept-invitation';
  mail: 'invitation';
  table: 'invitations';
}

declare module '../../base/vocabulary' {
  interface Vocabulary {
    invitations: InvitationsNames;
  }
}
