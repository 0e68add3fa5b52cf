import { canonicalEmail } from '../../../core/users/email-address';
import type { ChangeList } from '../sync/changes';
import type { TheirUser } from '../sync/origin';
import type { Batch, TargetUser } from './batch';
import type { Outcome } from './report';

/** Who has these addresses, once this run's sync has been carried over. A dry run cannot see that in the tables. */
export async function holdersOf(batch: Batch, emails: string[], changes: ChangeList): Promise<Map<string, TargetUser>> {
  const isFreed = (id: number) => !batch.writes && changes.synced(id, 'deletion', 'address');
  const holders = (await batch.users('email', emails)).filter(({ id }) => !isFreed(id));
  return new Map(holders.map((user) => [user.email, user]));
}

/** Whether a user may be added. `recorded` says that an earlier run has done so. */
export function outcomeOf(
  user: Pick<TheirUser, 'email' | 'createdAt'>,
  recorded: boolean,
  sameId?: TargetUser,
  sameEmail?: TargetUser,
): Outcome {
  if (!recorded) {
    if (sameId) return { reason: 'id_taken' };
    return sameEmail ? { reason: 'email_taken', otherId: sameEmail.id } : 'imported';
  }
  if (!sameId) return { reason: 'deleted' };
  if (sameId.email === user.email || canonicalEmail(sameId.email) === user.email) return 'existing';
  // With another address and another date, the id went to a user of some other site.
  const sameDate = user.createdAt === undefined || user.createdAt === Number(sameId.created_at);
  return { reason: sameDate ? 'changed' : 'id_taken' };
}
