import { canonicalEmail } from '../../../core/users/email-address';
import type { UserStatus } from '../../../core/users/user.entity';
import type { Change, Fate, Fates } from './changes';
import { type Marks, marksOf, ourMark } from './marks';
import type { SpoiltUser, TheirUser } from './origin';
import type { OurUser } from './our-users';

const FIELDS = ['password', 'address', 'status'] as const;

/** A user who was let in once never becomes pending, since a pending user can activate themselves by mail. */
export const statusAfter = (theirs: UserStatus, ours: UserStatus): UserStatus =>
  theirs === 'pending' && ours !== 'pending' ? 'disabled' : theirs;

function differences(theirs: TheirUser, ours: OurUser) {
  const differs = {
    password: theirs.hash !== ours.hash,
    // An older account's address may have been stored with an invisible character.
    address: theirs.email !== ours.email && theirs.email !== canonicalEmail(ours.email),
    status: statusAfter(theirs.status, ours.status) !== ours.status,
  };
  return FIELDS.filter((field) => differs[field]);
}

/** Decides which side of a user has changed since they last agreed. */
export class Judge {
  constructor(
    private readonly site: string,
    /** Whether the audit trail has every event, so that its silence shows that a user has not changed here. */
    private readonly trailIsWhole: boolean,
  ) {}

  /** An id alone proves nothing: every site has a user 1. Two things that agree do. */
  isSamePerson(theirs: TheirUser, ours: OurUser): boolean {
    const [now, differing] = [marksOf(this.site, theirs, ours), differences(theirs, ours)];
    const agrees = (field: 'address' | 'password') => !differing.includes(field) || now[field] === ours.marks?.[field];
    const signs = [
      ours.marks?.site === this.site,
      theirs.createdAt === ours.createdAt,
      agrees('address'),
      theirs.hash !== null && agrees('password'),
    ];
    return signs.filter(Boolean).length >= 2;
  }

  /** What the old site has changed, and whether that may be carried over. */
  fatesOf(theirs: TheirUser | SpoiltUser | undefined, ours: OurUser): Fates {
    const { marks } = ours;
    if (!theirs) {
      return new Map([['deletion', marks && marks.site !== this.site ? 'unknown' : this.fateOf(['deletion'], ours)]]);
    }
    if ('spoilt' in theirs) return new Map([[theirs.spoilt, 'unusable']]);
    const differing = differences(theirs, ours);
    if (differing.length === 0) return new Map();
    const now = marksOf(this.site, theirs, ours);
    const changes = differing.filter((field) => now[field] !== marks?.[field]);
    const fate = this.isSamePerson(theirs, ours) ? this.fateOf(changes, ours) : 'unknown';
    const fates: Fates = new Map(changes.map((change) => [change, fate]));
    if (theirs.addressInDoubt && fates.has('address')) fates.set('address', 'unknown');
    if (theirs.hashInDoubt && fates.has('password')) fates.set('password', 'unknown');
    if (theirs.banInDoubt && ours.status === 'disabled' && fates.has('status')) fates.set('status', 'unknown');
    // Only PHP writes $2y$. Any other hash may be our own upgrade of the one that the old site still has.
    if (!marks && fates.has('password') && ours.hash?.startsWith('$2y$') === false) fates.set('password', 'unknown');
    return fates;
  }

  /** The marks for a user who has become `after`. A change that is left open keeps its mark, to be found again. */
  marksAfter(theirs: TheirUser, before: OurUser, after: OurUser, fates: Fates): Marks | undefined {
    if (!this.isSamePerson(theirs, before)) return before.marks;
    const next = marksOf(this.site, theirs, after);
    const open = FIELDS.filter((field) => fates.has(field) && fates.get(field) !== 'synced');
    if (!before.marks) {
      const agree = open.length === 0 && (fates.has('status') || theirs.status === before.status);
      return agree ? next : undefined;
    }
    for (const field of open) next[field] = before.marks[field];
    return before.marks.ours === ourMark(before) ? next : { ...next, ours: before.marks.ours };
  }

  /** One change here holds back all: whoever knew the old password may have changed the address at the old site. */
  private fateOf(changes: Change[], ours: OurUser): Fate {
    // The old site asks only for the password, so it would be a way around a factor of ours.
    if (ours.marks) return ours.marks.ours === ourMark(ours) && !ours.hasFactor ? 'due' : 'changed_here';
    if (ours.passwordVersion > 0 || ours.hasFactor || ours.audited) return 'unknown';
    // We count passwords, and make nobody pending. The rest leaves no trace outside the audit trail.
    const isTheirs = (change: Change) => change === 'password' || (change === 'status' && ours.status === 'pending');
    return this.trailIsWhole || changes.every(isTheirs) ? 'due' : 'unknown';
  }
}
