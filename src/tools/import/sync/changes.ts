import { NumberList } from '../engine/number-list';

/** What can happen to a user at the old site after their import. Scripts read the codes. */
export const CHANGES = {
  password: 'A new password',
  address: 'A new address',
  status: 'Activated or deactivated',
  deletion: 'Deleted',
  logout: 'Logged out',
  key: 'A key used or withdrawn',
} as const;

export const FATES = {
  synced: 'carried over',
  due: '--sync carries it over',
  changed_here: 'not carried over, since the user has also changed here',
  unknown: 'not carried over, since there is no telling which side has changed',
  email_taken: 'not carried over, since another user in the target has the address',
  unusable: 'not carried over, since no account can have the new value',
  referenced: "disabled and not deleted, since a row of the app's points at the user",
} as const;

export type Change = keyof typeof CHANGES;
export type Fate = keyof typeof FATES;
export type Fates = Map<Change, Fate>;

export interface ChangeRow {
  id: number;
  change: Change;
  outcome: Fate;
}

/** The ids of the users who have changed at the old site, by what changed and what became of it. */
export class ChangeList {
  private readonly groups = new Map<string, { change: Change; outcome: Fate; ids: NumberList }>();

  /** Within a group, ids must come in rising order. */
  record(id: number, fates: Fates): void {
    for (const [change, outcome] of fates) {
      const group = this.groups.get(`${outcome} ${change}`) ?? { change, outcome, ids: new NumberList() };
      this.groups.set(`${outcome} ${change}`, group);
      group.ids.push(id);
    }
  }

  /** Whether this run carries one of these over. A dry run cannot see that in the tables. */
  synced(id: number, ...changes: Change[]): boolean {
    return changes.some((change) => this.groups.get(`synced ${change}`)?.ids.has(id));
  }

  count(outcome: Fate): number {
    return [...this.groups.values()].reduce(
      (sum, group) => sum + (group.outcome === outcome ? group.ids.length : 0),
      0,
    );
  }

  /** How many need a person to decide. */
  get unsettled(): number {
    const outcomes = (Object.keys(FATES) as Fate[]).filter((outcome) => outcome !== 'synced' && outcome !== 'due');
    return outcomes.reduce((sum, outcome) => sum + this.count(outcome), 0);
  }

  *[Symbol.iterator](): Generator<ChangeRow> {
    for (const [, { change, outcome, ids }] of [...this.groups].sort(([a], [b]) => (a < b ? -1 : 1))) {
      for (let position = 0; position < ids.length; position++) yield { id: ids.at(position), change, outcome };
    }
  }
}
