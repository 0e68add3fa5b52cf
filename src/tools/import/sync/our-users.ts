import type { AuthEventName } from '../../../core/events/auth-event';
import type { UserStatus } from '../../../core/users/user.entity';
import type { Batch } from '../engine/batch';
import { FACTOR_COLUMN } from '../engine/factors';
import { entryOf } from '../engine/ledger';
import { type Marks, type OurSide, entryOfMarks, marksPrefix, readMarks } from './marks';
import type { CredentialPart, Origin } from './origin';

const COLUMNS = `id, email, status, password_hash, password_version, ${FACTOR_COLUMN} AS has_factor, created_at`;
const CHANGE_EVENTS: AuthEventName[] = ['email.changed', 'account.activated', 'account.enabled', 'account.disabled'];
const HASH_COLUMNS = { sessions: 'token_hash', keys: 'key_hash' } as const;

interface Row {
  id: number;
  email: string;
  status: UserStatus;
  password_hash: string | null;
  password_version: number;
  has_factor: boolean | number;
  created_at: string | number;
}

/** An imported user, as the target has them. */
export interface OurUser extends OurSide {
  hash: string | null;
  hasFactor: boolean;
  /** Version 0.1 of the import kept none. */
  marks: Marks | undefined;
  /** For a user without marks: whether the audit trail shows a new address or status. */
  audited: boolean;
}

export interface HeldCredential {
  userId: number;
  part: CredentialPart;
  hash: string;
}

/** Reads a range of entries, and skips ahead where the ids lie far apart. */
async function storedMarks(batch: Batch, ids: number[]): Promise<Map<number, Marks | undefined>> {
  const found = new Map<number, Marks | undefined>();
  for (let rest = ids; rest.length > 0;) {
    const range = [marksPrefix(Math.min(...rest)), marksPrefix(Math.max(...rest) + 1)] as const;
    const rows = await batch.between<{ entry: string }>('imports', 'entry', range, rest.length);
    const page = new Map(rows.map(({ entry }) => readMarks(entry)));
    for (const id of rest) found.set(id, page.get(id));
    const last = rows.length === rest.length ? Math.max(...page.keys()) : Infinity;
    rest = rest.filter((id) => id > last);
  }
  return found;
}

/** Those of these users who came from that source with an id of its own. */
export async function importedFrom(batch: Batch, ids: number[], site: string): Promise<number[]> {
  const known = (await batch.users('id', ids)).flatMap(({ id, external_id }) => (external_id === null ? [] : id));
  const marks = await storedMarks(batch, known);
  return known.filter((id) => marks.get(id)?.site === site);
}

/** Those of these ids that belong to users of that origin. With `lock`, they stay as read until the commit. */
export async function ourUsers(batch: Batch, origin: Origin, ids: number[], lock = false): Promise<OurUser[]> {
  const imported = await origin.imported(batch, ids);
  if (imported.length === 0) return [];
  const rows = await batch.select<Row>('users', COLUMNS, 'id', imported, ` ORDER BY id${lock ? batch.lock : ''}`);
  const marks = await storedMarks(batch, imported);
  const unmarked = imported.filter((id) => !marks.get(id));
  const ofChange = ` AND event IN ('${CHANGE_EVENTS.join("', '")}')`;
  const events = await batch.select<{ user_id: number }>('audit', 'DISTINCT user_id', 'user_id', unmarked, ofChange);
  const audited = new Set(events.map(({ user_id }) => user_id));
  return rows.map((row) => ({
    id: row.id,
    email: row.email,
    status: row.status,
    hash: row.password_hash,
    passwordVersion: row.password_version,
    hasFactor: Boolean(row.has_factor),
    createdAt: Number(row.created_at),
    marks: marks.get(row.id),
    audited: audited.has(row.id),
  }));
}

/** The users' live sessions and keys that came with an import. */
export async function importedCredentials(batch: Batch, ids: number[]): Promise<HeldCredential[]> {
  let held: HeldCredential[] = [];
  for (const part of ['sessions', 'keys'] as const) {
    const [columns, live] = [`user_id, ${HASH_COLUMNS[part]} AS hash`, ` AND expires_at > ${Date.now()}`];
    const rows = await batch.select<{ user_id: number; hash: string }>(part, columns, 'user_id', ids, live);
    held = held.concat(rows.map(({ user_id, hash }) => ({ userId: user_id, part, hash })));
  }
  const recorded = await batch.recorded(held.map(({ part, hash }) => entryOf.row(part, hash)));
  return held.filter(({ part, hash }) => recorded.has(entryOf.row(part, hash)));
}

export async function endCredentials(batch: Batch, credentials: HeldCredential[]): Promise<void> {
  for (const part of ['sessions', 'keys'] as const) {
    const hashes = credentials.filter((credential) => credential.part === part).map(({ hash }) => hash);
    await batch.remove(part, HASH_COLUMNS[part], hashes);
  }
}

/** Writes each user's marks in place of those that were read with them. */
export async function replaceMarks(batch: Batch, pairs: [OurUser, Marks | undefined][]): Promise<void> {
  const [stale, fresh]: [string[], string[]] = [[], []];
  for (const [{ id, marks }, next] of pairs) {
    const [before, after] = [marks && entryOfMarks(id, marks), next && entryOfMarks(id, next)];
    if (before === after) continue;
    if (before) stale.push(before);
    if (after) fresh.push(after);
  }
  await batch.remove('imports', 'entry', stale);
  await batch.record(fresh);
}
