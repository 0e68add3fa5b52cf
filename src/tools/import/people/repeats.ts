import { type Newcomer, emailKey, keyOf } from './entry';
import type { Roster } from './roster';
import { markOf } from './spool';

interface Holder {
  position: number;
  rank: number;
  externalId?: string;
}

/** The likelier a row is to be the address's real owner, the higher. */
const rankOf = ({ verified, status }: Newcomer) =>
  (verified ? 4 : verified === null ? 2 : 0) + Number(status === 'active');

/** Settles which row has an id, an address or a name that several have. Only what may be repeated is kept in memory. */
export class Repeats {
  private readonly ids: Set<number>;
  private readonly values: Set<number>;
  private readonly holders = new Map<string, Holder>();
  private readonly claimed = new Set<string>();

  constructor(roster: Roster) {
    [this.ids, this.values] = [roster.entries.repeated(), roster.takeRepeated()];
    if (this.ids.size + this.values.size === 0) return;
    for (const [first, entries] of roster.entries.pages()) {
      entries.forEach((entry, index) => {
        const [position, key] = [first + index, keyOf(entry)];
        if (entry.externalId !== undefined && this.ids.has(markOf(key)) && !this.hold(key, { position, rank: 0 }))
          return;
        if ('email' in entry && this.values.has(markOf(emailKey(entry.email))))
          this.hold(emailKey(entry.email), { position, rank: rankOf(entry), externalId: entry.externalId });
      });
    }
  }

  /** The position of the row that is imported in this one's place, if there is one. */
  rivalOf(entry: Newcomer, position: number): number | undefined {
    const holders = [keyOf(entry), emailKey(entry.email)].map((key) => this.holders.get(key)?.position);
    return holders.find((holder) => holder !== undefined && holder !== position);
  }

  hasRivalForAddress({ email, externalId }: Newcomer): boolean {
    const holder = this.holders.get(emailKey(email));
    return holder !== undefined && holder.externalId !== externalId;
  }

  /** False if an earlier user of this run has it. A dry run cannot see that in the tables. */
  claim(key: string): boolean {
    if (this.claimed.has(key)) return false;
    if (this.values.has(markOf(key))) this.claimed.add(key);
    return true;
  }

  private hold(key: string, holder: Holder): boolean {
    if ((this.holders.get(key)?.rank ?? -1) >= holder.rank) return false;
    this.holders.set(key, holder);
    return true;
  }
}
