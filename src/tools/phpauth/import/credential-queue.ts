import { NumberList, fingerprintOf } from '../../import/engine/number-list';
import type { ImportReport } from '../../import/engine/report';
import type { CredentialOrReason, CredentialRows } from './credentials';

/**
 * Hands out a table's live rows in the order of their users, so that each can be written in one transaction with its
 * user. PHPAuth has no index for that order and we may not add one, so the ids are sorted here.
 */
export class CredentialQueue {
  private taken = 0;
  private due = 0;

  private constructor(
    readonly rows: CredentialRows,
    private readonly ids: NumberList,
    private readonly userIds: NumberList,
    private readonly order: Uint32Array,
  ) {}

  /** Reads the table once. Rows that are of no use whoever owns them go straight to the report. */
  static async of(rows: CredentialRows, report: ImportReport, onRows: (count: number) => void) {
    const [ids, userIds, fingerprints] = [new NumberList(), new NumberList(), new NumberList()];
    for await (const page of rows.pages()) {
      for (const row of page) {
        if ('reason' in row) {
          report.record(rows.part, row.id, row);
          continue;
        }
        ids.push(row.id);
        userIds.push(row.userId || 0);
        fingerprints.push(fingerprintOf(row.hash));
      }
      onRows(page.length);
    }

    // No index keeps a token from being there twice. It belongs to its first row.
    const [repeated, seen, copies] = [fingerprints.repeated(), new Set<number>(), new Set<number>()];
    for (let position = 0; position < ids.length; position++) {
      const fingerprint = fingerprints.at(position);
      if (seen.has(fingerprint)) copies.add(position);
      else if (repeated.has(fingerprint)) seen.add(fingerprint);
    }
    for (const position of copies) report.record(rows.part, ids.at(position), { reason: 'duplicate' });
    const order = userIds.order().filter((position) => !copies.has(position));
    return new CredentialQueue(rows, ids, userIds, order);
  }

  /** Makes the rows of users up to this id due, but no more than `most`. Answers how many are due. */
  advanceTo(userId: number, most = Infinity): number {
    while (this.due - this.taken < most && this.userIds.at(this.order[this.due] ?? -1) <= userId) this.due++;
    return this.due - this.taken;
  }

  /** Reads the rows that are due. */
  take(): Promise<CredentialOrReason[]> {
    const ids = Array.from(this.order.subarray(this.taken, this.due), (position) => this.ids.at(position));
    this.taken = this.due;
    return this.rows.byIds(ids);
  }
}
