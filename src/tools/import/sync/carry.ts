import type { TableKey } from '../../../base/options/tables.options';
import type { Batch } from '../engine/batch';
import { FACTOR_TABLES } from '../engine/factors';
import { entryOf } from '../engine/ledger';
import type { Fate, Fates } from './changes';
import { statusAfter } from './judge';
import { ourMark } from './marks';
import type { TheirUser } from './origin';
import { type OurUser, replaceMarks } from './our-users';

// Each change ends what the same change ends when a user makes it here. The user must be locked.

async function end(batch: Batch, { id }: OurUser, ...tables: TableKey[]): Promise<void> {
  for (const table of tables) await batch.remove(table, 'user_id', [id]);
}

/** Writes the changes whose fate is `synced`, and answers the user as they then are. */
export async function carryOver(batch: Batch, theirs: TheirUser, before: OurUser, fates: Fates): Promise<OurUser> {
  const user = { ...before };
  const verified = theirs.verified == null ? null : Number(theirs.verified);
  if (fates.get('password') === 'synced') {
    user.passwordVersion++;
    await batch.updateUser(user.id, { password_hash: theirs.hash, password_version: user.passwordVersion });
    // A factor is no more than a set-up that was begun, or the user would count as changed here.
    await end(batch, user, 'sessions', 'keys', ...FACTOR_TABLES);
  }
  if (fates.get('address') === 'synced') {
    user.email = theirs.email;
    await batch.updateUser(user.id, { email: user.email, email_verified: verified });
    await end(batch, user, 'keys');
    const moved = [entryOf.moved(user.id)];
    if ((await batch.recorded(moved)).size === 0) await batch.record(moved);
  }
  if (fates.get('status') === 'synced') {
    user.status = statusAfter(theirs.status, user.status);
    await batch.updateUser(user.id, { status: user.status });
    if (verified && user.email === theirs.email) await batch.updateUser(user.id, { email_verified: verified });
    if (user.status === 'active') await batch.remove('keys', 'user_id', [user.id], " AND purpose = 'activation'");
    else await end(batch, user, 'sessions', 'keys');
  }
  return user;
}

/** If a row of the app's stands in the way, the user is disabled, and a later run tries again. */
export async function carryDeletion(batch: Batch, user: OurUser): Promise<Fate> {
  if (await batch.deleteUser(user.id)) {
    await replaceMarks(batch, [[user, undefined]]);
    return 'synced';
  }
  await batch.updateUser(user.id, { status: 'disabled' });
  await end(batch, user, 'sessions', 'keys');
  await replaceMarks(batch, [[user, user.marks && { ...user.marks, ours: ourMark({ ...user, status: 'disabled' }) }]]);
  return 'referenced';
}
