import type { DurationOption } from '../../base/options/duration';
import type { OrText } from '../../base/options/environment-text';
import { type Checked, duration, flag, group, offByDefault, text, withDefault } from '../../base/options/rules';
import type { OfUser } from '../../core/events/auth-event';

export interface AdminOptions {
  /** The role that makes an admin. `roles` must declare it. Default `admin`. */
  role?: string;
  /** Whether an admin may use the site as one of its users. Default false. */
  impersonation?: OrText<boolean>;
  /** How long that lasts. Default 15 minutes. */
  impersonationLifetime?: DurationOption;
}

export const OPTIONS = {
  admin: offByDefault(
    group({
      role: withDefault(text, 'admin'),
      impersonation: withDefault(flag, false),
      impersonationLifetime: withDefault(duration, '15 minutes'),
    }),
  ),
};

export const ERRORS = { impersonation_target: 403, last_admin: 409 } as const;

export const REPLIES = [
  ...([
    'user_disabled',
    'user_enabled',
    'user_logged_out',
    'user_unblocked',
    'user_reset_sent',
    'user_deleted',
  ] as const),
  ...(['roles_changed', 'impersonation_started', 'impersonation_ended'] as const),
];

type OfImpersonation = OfUser & { sessionId: number };

export interface AdminNames {
  options: { admin?: AdminOptions | OrText<boolean> };
  config: Checked<typeof OPTIONS>;
  errors: typeof ERRORS;
  reply: (typeof REPLIES)[number];
  events: {
    'account.unblocked': OfUser;
    'impersonation.started': OfImpersonation;
    'impersonation.ended': OfImpersonation;
  };
  route: 'admin/overview' | 'admin/users' | 'admin/audit' | 'admin/invitations' | 'admin/impersonation';
  page: 'admin' | 'admin/users' | 'admin/user' | 'admin/audit' | 'admin/invitations' | 'admin/confirm';
  table: 'impersonations';
}

declare module '../../base/vocabulary' {
  interface Vocabulary {
    admin: AdminNames;
  }
}
