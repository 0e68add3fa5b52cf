import { hashToken } from '../../../base/crypto/tokens';
import { externalIdSpellings, foldExternalId } from '../../../core/users/external-id';
import type { ImportedRows } from '../../../core/users/imported-rows';
import type { Batch, NewRow } from '../engine/batch';
import { FACTOR_COLUMN } from '../engine/factors';
import { entryOf } from '../engine/ledger';
import type { Loss } from '../engine/losses';
import { holdersOf, outcomeOf } from '../engine/outcome';
import type { Outcome } from '../engine/report';
import type { ChangeList } from '../sync/changes';
import { entryOfMarks, marksOf } from '../sync/marks';
import { type Newcomer, keyOf } from './entry';

export interface Run {
  now: number;
  /** The source's mark. */
  site: string;
  changes: ChangeList;
  features: readonly ImportedRows[];
  keepIds: boolean;
}

const ledgerEntry = (user: Newcomer, { site }: Run) => entryOf.person(site, hashToken(keyOf(user)));

async function outcomesOf(batch: Batch, users: Newcomer[], run: Run): Promise<Outcome[]> {
  const ids = users.flatMap(({ externalId }) => externalId ?? []);
  const recorded = await batch.recorded(users.map((user) => ledgerEntry(user, run)));
  const holders = await batch.users('external_id', ids.flatMap(externalIdSpellings));
  const byId = new Map(holders.map((user) => [foldExternalId(user.external_id ?? ''), user]));
  const numbers = new Set((await batch.users('id', run.keepIds ? ids.map(Number) : [])).map(({ id }) => id));
  const byEmail = await holdersOf(
    batch,
    users.map(({ email }) => email),
    run.changes,
  );
  return users.map((user) => {
    const [isRecorded, sameEmail] = [recorded.has(ledgerEntry(user, run)), byEmail.get(user.email)];
    if (user.externalId === undefined)
      return outcomeOf(user, isRecorded, isRecorded ? sameEmail : undefined, sameEmail);
    if (!isRecorded && numbers.has(Number(user.externalId))) return { reason: 'id_taken' };
    const sameId = byId.get(foldExternalId(user.externalId));
    if (sameId && run.changes.synced(sameId.id, 'address')) sameId.email = user.email;
    return outcomeOf(user, isRecorded, sameId, sameEmail);
  });
}

const rowOf = (user: Newcomer, { now, keepIds }: Run): NewRow => ({
  ...(keepIds && { id: Number(user.externalId) }),
  external_id: user.externalId ?? null,
  email: user.email,
  email_verified: user.verified === null ? null : Number(user.verified),
  password_hash: user.hash,
  status: user.status,
  [FACTOR_COLUMN]: 0,
  profile: user.profile,
  metadata: user.metadata,
  created_at: user.createdAt ?? now,
});

/** Writes those of their rows that nobody has yet, and notes the others in `lost`. */
async function addRows(
  batch: Batch,
  feature: ImportedRows,
  owners: { user: Newcomer; id: number; lost: Loss[] }[],
  { changes }: Run,
) {
  const { what, table, unique } = feature;
  const wanted = owners.flatMap((owner) => owner.user.rows.flatMap(([of, row]) => (of === what ? { owner, row } : [])));
  const values = wanted.map(({ row }) => row[unique ?? '']);
  const held = unique ? await batch.select<NewRow>(table, `${unique} AS value, user_id`, unique, values) : [];
  // A dry run still sees those whom its sync would delete.
  const taken = new Set(
    held.flatMap(({ value, user_id }) => (changes.synced(Number(user_id), 'deletion') ? [] : [value])),
  );
  const rows = [];
  for (const { owner, row } of wanted) {
    if (unique && taken.has(row[unique] ?? null)) owner.lost.push(what);
    else rows.push({ ...row, user_id: owner.id });
  }
  await batch.insert(table, rows);
}

/** Writes some users with all that is theirs. Answers what became of each, and what each came without. */
export async function importPeople(batch: Batch, users: Newcomer[], run: Run) {
  const outcomes = await outcomesOf(batch, users, run);
  const results = users.map((user, index) => ({
    user,
    id: 0,
    outcome: outcomes[index] as Outcome,
    lost: [...user.lost],
  }));
  const added = results.filter(({ outcome }) => outcome === 'imported');
  await batch.add(
    'users',
    added.map(({ user }) => ({ entry: ledgerEntry(user, run), row: rowOf(user, run) })),
  );
  const made = await batch.users('email', batch.writes ? added.map(({ user }) => user.email) : []);
  const ids = new Map(made.map(({ email, id }) => [email, id]));
  for (const result of added) result.id = ids.get(result.user.email) ?? 0;
  await batch.record(
    added.map(({ user, id }) => {
      const ours = { ...user, id, createdAt: user.createdAt ?? run.now, passwordVersion: 0 };
      return entryOfMarks(id, marksOf(run.site, { ...user, id }, ours));
    }),
  );
  for (const feature of run.features) await addRows(batch, feature, added, run);
  return results;
}
