import { ChangeList } from '../sync/changes';
import { HashTally } from './hash-tally';
import { NumberList } from './number-list';

export const PARTS = ['users', 'sessions', 'keys', 'attempts'] as const;
export type Part = (typeof PARTS)[number];

/** Why a row can be left out. Scripts read the codes. */
export const REASONS = {
  blank: 'no address, as a failed registration leaves it',
  invalid_id: 'the id is not between 1 and 2147483647',
  invalid_email: 'not an address that an account can have',
  invalid_hash: 'the password column holds nothing that could be a hash',
  too_large: 'the extra columns hold more than 4 MB',
  duplicate: 'another row has the same address or token, and comes first',
  id_taken: 'another user in the target has this id',
  email_taken: 'another user in the target has this address',
  deleted_at_source: 'the source marks it as deleted',
  deleted: 'imported before, and deleted since',
  changed: 'imported before, and its address has changed since',
  expired: 'expired',
  invalid_expiry: 'the expiry is not a time',
  invalid_token: 'not a token that PHPAuth would accept',
  invalid_type: 'neither an activation key nor a reset key',
  invalid_ip: 'not an IP address',
  bad_checksum: 'cookie_crc does not match the token and site_key',
  guessable: "made with PHPAuth's sample site_key, so it can be guessed",
  no_site_key: 'there is no site_key to check it with',
  user_missing: 'its user does not exist, or was left out',
  user_inactive: 'its user is not active',
  user_in_use: 'its user was imported before, and the account has been used or changed since',
  already_active: 'an activation key for a user who is active',
} as const;

export type Reason = keyof typeof REASONS;

export interface LeftOut {
  reason: Reason;
  /** The user who has the address instead. */
  otherId?: number;
}

/** `existing` is a row that an earlier run brought over. */
export type Outcome = 'imported' | 'existing' | LeftOut;

export type Counts = Record<'imported' | 'existing' | 'skipped', number>;

export interface SkippedRow extends LeftOut {
  part: Part;
  id: number;
}

interface Group {
  part: Part;
  reason: Reason;
  ids: NumberList;
  otherIds: NumberList;
}

export type Progress = (stage: 'Comparing' | 'Syncing' | 'Checking' | 'Importing', done: number, total: number) => void;

const noCounts = (): Counts => ({ imported: 0, existing: 0, skipped: 0 });

/** What became of each row. It holds ids and no addresses, so it is safe in a log. */
export class ImportReport {
  readonly counts = { users: noCounts(), sessions: noCounts(), keys: noCounts(), attempts: noCounts() };
  readonly hashes = new HashTally();
  readonly changes = new ChangeList();
  private readonly groups = new Map<string, Group>();

  record(part: Part, id: number, outcome: Outcome): void {
    this.counts[part][typeof outcome === 'string' ? outcome : 'skipped']++;
    if (typeof outcome === 'string') return;
    const { reason, otherId } = outcome;
    const key = `${part} ${reason}`;
    const group = this.groups.get(key) ?? { part, reason, ids: new NumberList(), otherIds: new NumberList() };
    this.groups.set(key, group);
    group.ids.push(id);
    if (otherId !== undefined) group.otherIds.push(otherId);
  }

  /** How many rows have an outcome so far. */
  get settled(): number {
    return Object.values(this.counts).reduce((sum, part) => sum + part.imported + part.existing + part.skipped, 0);
  }

  get hasClashes(): boolean {
    return this.groups.has('users id_taken') || this.groups.has('users email_taken');
  }

  /** Every row left out, grouped by table and reason. */
  *skipped(): Generator<SkippedRow> {
    const groups = [...this.groups.values()].sort((a, b) => PARTS.indexOf(a.part) - PARTS.indexOf(b.part));
    for (const { part, reason, ids, otherIds } of groups) {
      for (let position = 0; position < ids.length; position++) {
        yield { part, id: ids.at(position), reason, ...(otherIds.length > 0 && { otherId: otherIds.at(position) }) };
      }
    }
  }
}
