import { hashToken } from '../../../base/crypto/tokens';
import type { Source } from '../../import/database/source';
import type { SourceTable } from '../../import/database/source-table';
import { entryOf } from '../../import/engine/ledger';
import { NumberList, fingerprintOf } from '../../import/engine/number-list';
import type { Target } from '../../import/engine/target';
import { LARGEST_ID, addressOf, isUsableId, statusOf } from './user-rows';

/** PostgreSQL's PHPAuth schema has no index on the address, so each question costs a scan of the table. */
const ASKED_TOGETHER = 1000;

/** A row's claim to its address, as one number: its rank, then its id. The lowest wins. */
const RANK = LARGEST_ID + 1;
const [IMPORTED_BEFORE, LOGS_IN, OTHER] = [0, RANK, 2 * RANK];

interface Claimant {
  id: number;
  address: string;
  stored: string;
}

/**
 * Decides which row keeps an address that several rows have. Only those addresses are held in memory:
 * a first pass finds them by eight-byte fingerprints, and a second compares the rows themselves.
 */
export class SharedAddresses {
  private readonly claims = new Map<string, number>();
  private readonly importedBefore = new Set<number>();

  constructor(
    private readonly source: Source,
    private readonly table: SourceTable,
    private readonly target: Target,
  ) {}

  async find(onRows: (count: number) => void): Promise<void> {
    const repeated = await this.repeatedFingerprints(onRows);
    if (repeated.size === 0) return;
    const waiting: Claimant[] = [];
    for await (const page of this.claimants()) {
      waiting.push(...page.filter(({ address }) => repeated.has(fingerprintOf(hashToken(address)))));
      if (waiting.length >= ASKED_TOGETHER) await this.weigh(waiting.splice(0));
    }
    await this.weigh(waiting);
  }

  /** The id of the row that keeps this user's address. Two that have both been imported each keep their account. */
  keeperOf({ id, email }: { id: number; email: string }): number {
    const claim = this.claims.get(email);
    return claim === undefined || this.importedBefore.has(id) ? id : claim % RANK;
  }

  private async repeatedFingerprints(onRows: (count: number) => void): Promise<Set<number>> {
    const fingerprints = new NumberList();
    for await (const page of this.claimants(onRows)) {
      for (const { address } of page) fingerprints.push(fingerprintOf(hashToken(address)));
    }
    return fingerprints.repeated();
  }

  private async *claimants(onRows?: (count: number) => void): AsyncGenerator<Claimant[]> {
    for await (const rows of this.source.pages(this.table, { stored: this.table.text('email') })) {
      onRows?.(rows.length);
      yield rows.flatMap(({ id, stored }) => {
        const address = isUsableId(id) && addressOf(stored);
        return address ? [{ id, address, stored }] : [];
      });
    }
  }

  private async weigh(claimants: Claimant[]): Promise<void> {
    const loggingIn = await this.rowsThatLogIn(claimants);
    // An earlier run's choice stands, or a deleted user could come back as their twin.
    const before = await this.target.recorded(claimants.map(({ id }) => entryOf.user(id)));
    for (const { id, address } of claimants) {
      const rank = before.has(entryOf.user(id)) ? IMPORTED_BEFORE : loggingIn.has(id) ? LOGS_IN : OTHER;
      if (rank === IMPORTED_BEFORE) this.importedBefore.add(id);
      this.claims.set(address, Math.min(rank + id, this.claims.get(address) ?? Infinity));
    }
  }

  /**
   * PHPAuth looks up the typed address in lower case, and tries only the first row that it gets. Which row that is
   * depends on the column's collation and on the order of storage, so the database is asked the same question.
   */
  private async rowsThatLogIn(claimants: Claimant[]): Promise<Set<number>> {
    const { table } = this;
    const typable = claimants.filter(({ stored }) => !stored.includes(';'));
    const typed = typable.map(({ stored }) => stored.trim().replace(/[A-Z]/g, (letter) => letter.toLowerCase()));
    const fields = { stored: table.text('email'), password: table.text('password'), isactive: table.text('isactive') };
    const tried = new Set<string | undefined>();
    const ids = new Set<number>();
    for (const row of await this.source.matching(table, fields, 'email', [...new Set(typed)])) {
      const address = addressOf(row.stored);
      if (!tried.has(address) && row.password && statusOf(row.isactive) === 'active') ids.add(row.id);
      tried.add(address);
    }
    return ids;
  }
}
