import type { UserStatus } from '../../../core/users/user.entity';
import type { Batch, NewRow } from '../../import/engine/batch';
import { FACTOR_COLUMN } from '../../import/engine/factors';
import { entryOf } from '../../import/engine/ledger';
import { holdersOf, outcomeOf } from '../../import/engine/outcome';
import type { Outcome, Part } from '../../import/engine/report';
import type { ChangeList } from '../../import/sync/changes';
import { statusAfter } from '../../import/sync/judge';
import { entryOfMarks, marksOf } from '../../import/sync/marks';
import type { CredentialOrReason } from './credentials';
import type { SourceUser } from './user-rows';

export type Settled = [part: Part, id: number, outcome: Outcome];

export interface Belongings {
  part: 'sessions' | 'keys';
  rows: CredentialOrReason[];
}

export interface Run {
  now: number;
  /** The site's mark. */
  site: string;
  /** What this run's sync has carried over, or in a dry run would have. */
  changes: ChangeList;
}

/** A user whose row in the target is known to be this same person. */
interface Owner {
  status: UserStatus;
  /** Whether this very batch creates the row. */
  isNew: boolean;
}

function rowOf({ id, email, hash, status, profile, metadata, createdAt }: SourceUser, now: number): NewRow {
  return {
    id,
    email,
    password_hash: hash,
    status,
    [FACTOR_COLUMN]: 0,
    profile,
    metadata,
    created_at: createdAt ?? now,
  };
}

async function addUsers(batch: Batch, users: SourceUser[], { now, site, changes }: Run, settled: Settled[]) {
  const [ids, emails] = [users.map(({ id }) => id), users.map(({ email }) => email)];
  const recorded = await batch.recorded(ids.map(entryOf.user));
  const byId = new Map((await batch.users('id', ids)).map((user) => [user.id, user]));
  const byEmail = await holdersOf(batch, emails, changes);
  const owners = new Map<number, Owner>();
  const added = [];
  const marks = [];
  for (const user of users) {
    const { id, email, status, createdAt = now } = user;
    const [entry, sameId] = [entryOf.user(id), byId.get(id)];
    if (sameId && changes.synced(id, 'address')) sameId.email = email;
    if (sameId && changes.synced(id, 'status')) sameId.status = statusAfter(status, sameId.status);
    const outcome = outcomeOf(user, recorded.has(entry), sameId, byEmail.get(email));
    settled.push(['users', id, outcome]);
    if (typeof outcome === 'string') owners.set(id, { status: (sameId ?? user).status, isNew: !sameId });
    if (outcome !== 'imported') continue;
    added.push({ entry, row: rowOf(user, now) });
    marks.push(entryOfMarks(id, marksOf(site, user, { id, email, status, createdAt, passwordVersion: 0 })));
  }
  await batch.add('users', added);
  await batch.record(marks);
  return owners;
}

/** A session or key may be older than a password, and a key older than an address, that a sync has carried over. */
async function withoutOvertaken(batch: Batch, part: Belongings['part'], ids: number[], { changes }: Run) {
  if (part === 'sessions') return ids.filter((id) => !changes.synced(id, 'password'));
  const moved = await batch.recorded(ids.map(entryOf.moved));
  return ids.filter((id) => !changes.synced(id, 'password', 'address') && !moved.has(entryOf.moved(id)));
}

async function addBelongings(
  batch: Batch,
  { part, rows }: Belongings,
  owners: Map<number, Owner>,
  run: Run,
  settled: Settled[],
) {
  const live = rows.flatMap((row) => ('reason' in row ? [] : [{ ...row, entry: entryOf.row(part, row.hash) }]));
  const recorded = await batch.recorded(live.map(({ entry }) => entry));
  // PHPAuth made these after an earlier run. It cannot know of a new password or a "log out everywhere" here.
  const late = live.filter(({ entry, userId }) => !recorded.has(entry) && owners.get(userId)?.isNew === false);
  const lateOwners = late.map(({ userId }) => userId);
  const untouched = await batch.untouched(await withoutOvertaken(batch, part, lateOwners, run));

  const added = live.filter(({ id, entry, userId, objection }) => {
    const judge = (): Outcome => {
      const owner = owners.get(userId);
      if (recorded.has(entry)) return 'existing';
      if (!owner) return { reason: 'user_missing' };
      const reason = objection(owner.status) ?? (owner.isNew || untouched.has(userId) ? undefined : 'user_in_use');
      return reason ? { reason } : 'imported';
    };
    const outcome = judge();
    settled.push([part, id, outcome]);
    return outcome === 'imported';
  });
  for (const row of rows) if ('reason' in row) settled.push([part, row.id, row]);
  await batch.add(part, added);
}

/**
 * Writes some users together with their sessions and keys. Were those to follow later, a stopped import could be
 * finished after a user had logged out everywhere, and would then log their old browsers back in.
 */
export async function importUsers(batch: Batch, users: SourceUser[], belongings: Belongings[], run: Run) {
  const settled: Settled[] = [];
  const owners = await addUsers(batch, users, run, settled);
  for (const some of belongings) await addBelongings(batch, some, owners, run, settled);
  return settled;
}
