import type { AuthConfig } from '../../base/options/auth.config';
import { Duration } from '../../base/options/duration';
import type { Session } from './session.entity';

type Timed = Pick<Session, 'remember' | 'createdAt'>;

/** The one method of a session that an admin has been lent. */
export const IMPERSONATION = 'impersonation';

export const isImpersonated = ({ methods }: Pick<Session, 'methods'>): boolean => methods[0] === IMPERSONATION;

/** Only a login here makes a session fresh, and renewal does not keep it so. */
export const isFresh = ({ methods, createdAt }: Session, { session }: AuthConfig): boolean =>
  methods.length > 0 && !isImpersonated({ methods }) && Date.now() < session.freshFor.after(createdAt).getTime();

/** When sessions end, and when they are renewed. */
export class SessionLifetime {
  private readonly absolute: Duration;

  constructor(private readonly options: AuthConfig['session']) {
    const { absoluteLifetime, lifetime, rememberLifetime } = options;
    // A host that asks for a longer lifetime means it, so the default limit gives way.
    const longest = [lifetime, rememberLifetime, Duration.from('3 months') ?? lifetime];
    this.absolute = absoluteLifetime ?? longest.reduce((a, b) => (a.milliseconds > b.milliseconds ? a : b));
  }

  expiryOf(session: Timed, now: number): Date {
    const idle = this.lifetimeOf(session).after(now);
    const absolute = this.absolute.after(session.createdAt);
    return idle < absolute ? idle : absolute;
  }

  /** The new expiry, if the session is due for renewal and would gain by it. */
  renewalOf(session: Session, now: number): Date | undefined {
    const within = this.options.renewWithin?.milliseconds ?? this.lifetimeOf(session).milliseconds / 2;
    if (session.expiresAt.getTime() - now >= within || isImpersonated(session)) return undefined;
    const expiresAt = this.expiryOf(session, now);
    return expiresAt > session.expiresAt ? expiresAt : undefined;
  }

  private lifetimeOf({ remember }: Timed): Duration {
    return remember ? this.options.rememberLifetime : this.options.lifetime;
  }
}
