import type { Loss } from '../engine/losses';
import { NumberList } from '../engine/number-list';
import { ImportReport, type Progress } from '../engine/report';
import type { Target } from '../engine/target';
import { siteMark } from '../sync/marks';
import { Sync, type SyncOptions } from '../sync/sync';
import { type Newcomer, isWholeId } from './entry';
import { importPeople } from './people-batch';
import { Repeats } from './repeats';
import { type Roster, uniqueKeysOf } from './roster';
import { originOf } from './roster-origin';

const MOST_ROLES = 100;

/** One run of an import from another system. Its report names rows by their position in the roster. */
export class PeopleImport {
  readonly report = new ImportReport();
  readonly losses = new Map<Loss, NumberList>();
  /** How many of the users whom this run adds have each role. */
  readonly roles = new Map<string, number>();
  withoutPassword = 0;

  /** `identity` tells this source's users from those of another, which a sync must leave alone. */
  constructor(
    readonly roster: Roster,
    private readonly identity: string,
  ) {}

  async into(target: Target, options: SyncOptions, progress: Progress): Promise<void> {
    const { roster, report } = this;
    const { entries, reading } = roster;
    const { features, keepIds } = reading;
    const repeats = new Repeats(roster);
    const run = { now: Date.now(), site: siteMark(this.identity), changes: report.changes, features, keepIds };

    const sync = await Sync.of(originOf(this.identity, roster, repeats, target), target, report.changes, options);
    if (reading.columns.found.id)
      await sync.survey((count) => progress('Comparing', Math.min(count, entries.length), entries.length));
    // Before any user is written, so that one who registers meanwhile takes no old id.
    if (keepIds) await target.reserveIds(this.highestId());
    await sync.carry((done, due) => progress('Syncing', done, due));

    for (const [first, page] of entries.pages()) {
      const positions = new Map<Newcomer, number>();
      for (const [index, entry] of page.entries()) {
        const position = first + index;
        if ('reason' in entry) {
          report.record('users', position, entry);
          continue;
        }
        const otherId = repeats.rivalOf(entry, position);
        if (otherId === undefined) positions.set(this.withoutClaimed(entry, repeats), position);
        else report.record('users', position, { reason: 'duplicate', otherId });
      }
      for (const { user, outcome, lost } of await target.batch((batch) =>
        importPeople(batch, [...positions.keys()], run),
      )) {
        const position = positions.get(user) ?? NaN;
        report.record('users', position, outcome);
        if (user.hash !== null) report.hashes.add(user.hash);
        if (typeof outcome === 'string') this.noteLosses(position, lost);
        if (outcome === 'imported') this.tally(user);
      }
      progress('Importing', report.settled, entries.length);
    }
  }

  private withoutClaimed(user: Newcomer, repeats: Repeats): Newcomer {
    const keys = uniqueKeysOf(user, this.roster.reading.features);
    const lost = [...user.lost];
    const rows = user.rows.filter(([what], index) => {
      const key = keys[index];
      if (!key || repeats.claim(key)) return true;
      // The source may list one of a user's own twice.
      if (keys.indexOf(key) === index) lost.push(what);
      return false;
    });
    return { ...user, rows, lost };
  }

  private noteLosses(position: number, lost: Loss[]): void {
    for (const loss of new Set(lost)) {
      const positions = this.losses.get(loss) ?? new NumberList();
      this.losses.set(loss, positions);
      positions.push(position);
    }
  }

  private tally({ rows, hash }: Newcomer): void {
    if (hash === null) this.withoutPassword++;
    for (const [, { role }] of rows) {
      if (typeof role === 'string' && (this.roles.has(role) || this.roles.size < MOST_ROLES))
        this.roles.set(role, (this.roles.get(role) ?? 0) + 1);
    }
  }

  /** Also of the rows that are left out, since other tables may still point at them. */
  private highestId(): number {
    let highest = 0;
    for (const [, page] of this.roster.entries.pages())
      for (const { externalId = '' } of page)
        if (isWholeId(externalId)) highest = Math.max(highest, Number(externalId));
    return highest;
  }
}
