import type { Target } from '../engine/target';
import { siteMark } from '../sync/marks';
import type { Origin, SpoiltUser, TheirUser } from '../sync/origin';
import { importedFrom } from '../sync/our-users';
import { keyOf } from './entry';
import type { Repeats } from './repeats';
import type { Roster } from './roster';

const MINUTE = 60_000;

/** A roster, as a sync sees it. What an export leaves out is never taken for a change. */
export function originOf(identity: string, roster: Roster, repeats: Repeats, target: Target): Origin {
  const { status, active, disabled, disabledUntil } = roster.reading.columns.found;

  function theirs(id: number, externalId: string): TheirUser | SpoiltUser | undefined {
    const [entry] = roster.entries.find(keyOf({ externalId }));
    if (!entry) return undefined;
    if ('reason' in entry) {
      if (entry.reason === 'deleted_at_source') return undefined;
      return { id, spoilt: entry.reason === 'invalid_hash' ? 'password' : 'address' };
    }
    return {
      ...entry,
      id,
      // Many users share a date that has no time, so it is no sign that this is the same one.
      createdAt: (entry.createdAt ?? 0) % MINUTE === 0 ? undefined : entry.createdAt,
      addressInDoubt: repeats.hasRivalForAddress(entry),
      hashInDoubt: entry.hash === null,
      banInDoubt: !(status ?? active ?? disabled ?? disabledUntil),
    };
  }

  return {
    identity,
    imported: (batch, ids) => importedFrom(batch, ids, siteMark(identity)),
    dropped: () => Promise.resolve(() => false),
    async users(ids) {
      const ours = await target.read((batch) => batch.users('id', ids));
      return ours.flatMap(({ id, external_id }) => theirs(id, external_id ?? '') ?? []);
    },
  };
}
