import { Inject, Injectable } from '@nestjs/common';
import { AUTH_CONFIG, type AuthConfig } from '../../../base/options/auth.config';
import { CleanupService } from '../../../core/cleanup/cleanup.service';
import type { AuthEventName } from '../../../core/events/auth-event';
import { AuthEvents } from '../../../core/events/auth-events';
import { SessionLookup } from '../../../core/sessions/session-lookup';
import { refuseOwnersChange } from './impersonation-limits';
import { Impersonations } from './impersonations';

const ENDINGS: AuthEventName[] = [
  ...(['session.ended', 'session.all-ended', 'role.granted', 'role.revoked'] as const),
  ...(['account.disabled', 'account.deleted'] as const),
];

/**
 * Ends an impersonation when its grounds go. Each of its requests is checked, which is all that safety needs. The other
 * two see that its end is audited though no request comes: at once where an event shows it, and else at the clean-up.
 */
@Injectable()
export class ImpersonationWatch {
  constructor(
    @Inject(AUTH_CONFIG) { admin }: AuthConfig,
    impersonations: Impersonations,
    lookup: SessionLookup,
    events: AuthEvents,
    cleanup: CleanupService,
  ) {
    if (!admin || !admin.impersonation) return;
    lookup.impersonatorOf = async ({ id }) => (await impersonations.settle({ sessionId: id }))[0]?.adminId;
    events.recordWith((_, event, client) => refuseOwnersChange(event, client));
    events.recordWith(async (tx, { name, user }) => {
      // An account's deletion is told of before it is made.
      if (user && ENDINGS.includes(name))
        await impersonations.settle({ userId: user.id }, { all: name === 'account.deleted', tx });
    });
    cleanup.alsoRun(() => impersonations.settle('oldest'));
  }
}
