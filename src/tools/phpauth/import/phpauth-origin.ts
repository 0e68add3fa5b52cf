import { entryOf } from '../../import/engine/ledger';
import { NumberList, fingerprintOf } from '../../import/engine/number-list';
import type { Origin } from '../../import/sync/origin';
import type { CredentialRows } from './credentials';
import type { Site } from './site';
import type { UserRows } from './user-rows';

/** Every row counts, live or not: an expiry, or a wrong `site_key` or zone, is no logout. */
async function fingerprintsOf(rows: CredentialRows): Promise<NumberList> {
  const fingerprints = new NumberList();
  for await (const page of rows.hashes()) for (const hash of page) fingerprints.push(fingerprintOf(hash));
  return fingerprints.sort();
}

export const originOf = (site: Site, users: UserRows, credentials: CredentialRows[]): Origin => ({
  identity: `${site.users.name} ${site.keys[0] ?? ''}`,
  async imported(batch, ids) {
    const recorded = await batch.recorded(ids.map(entryOf.user));
    return ids.filter((id) => recorded.has(entryOf.user(id)));
  },
  async users(ids) {
    return (await users.byIds(ids)).map((user) =>
      'reason' in user ? { id: user.id, spoilt: user.reason === 'invalid_hash' ? 'password' : 'address' } : user,
    );
  },
  async dropped() {
    const held = new Map<string, NumberList>();
    for (const rows of credentials) held.set(rows.part, await fingerprintsOf(rows));
    // A table that is missing shows nothing.
    return (part, hash) => held.get(part)?.has(fingerprintOf(hash)) === false;
  },
});
