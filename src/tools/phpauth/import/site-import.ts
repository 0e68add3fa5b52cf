import type { Source } from '../../import/database/source';
import type { SourceTable } from '../../import/database/source-table';
import type { Batch } from '../../import/engine/batch';
import { lastIssuedId } from '../../import/engine/id-counter';
import { ImportReport, type Progress } from '../../import/engine/report';
import type { Target } from '../../import/engine/target';
import { siteMark } from '../../import/sync/marks';
import { Sync, type SyncOptions } from '../../import/sync/sync';
import { attemptBatches } from './attempts';
import { CredentialQueue } from './credential-queue';
import { type CredentialRows, type Reading, keyRows, sessionRows } from './credentials';
import { originOf } from './phpauth-origin';
import { SharedAddresses } from './shared-addresses';
import { type SiteHints, readSite } from './site';
import { type Belongings, type Run, type Settled, importUsers } from './user-batch';
import { LARGEST_ID, type SourceUser, UserRows } from './user-rows';

/** A batch ends early once its users have this many sessions or keys. */
const BELONGINGS_IN_BATCH = 2000;
/** The most that `AccountService.update` accepts as a profile or as metadata. */
const UPDATABLE_BYTES = 16_384;

export interface ImportOptions extends SiteHints {
  /** The extra columns that go to `profile`. The others go to `metadata`. */
  profile?: readonly string[];
}

/** One run of the import. */
export class SiteImport {
  private readonly report = new ImportReport();
  private readonly users: UserRows;
  private readonly credentials: CredentialRows[];
  private readonly attempts;

  private constructor(
    private readonly reading: Reading,
    profile: readonly string[],
  ) {
    const { users, sessions, requests, attempts } = reading.site;
    this.users = new UserRows(reading.source, users, profile);
    this.credentials = [sessions && sessionRows(reading, sessions), requests && keyRows(reading, requests)].filter(
      (rows) => rows !== undefined,
    );
    this.attempts = attempts && attemptBatches(reading, attempts);
  }

  /** Checks the source's tables and columns, so that a mistake is found before anything is created. */
  static async prepare(source: Source, { profile = [], ...hints }: ImportOptions, warn: Reading['warn']) {
    const site = await readSite(source, hints, warn);
    return new SiteImport({ source, site, now: Date.now(), warn }, profile);
  }

  get timezone(): string {
    return this.reading.site.clock.zone;
  }

  async into(target: Target, options: SyncOptions, progress: Progress): Promise<ImportReport> {
    const { source, site, now, warn } = this.reading;
    const users = await this.count(site.users);
    const toCheck = users + (await this.count(site.sessions)) + (await this.count(site.requests));
    const total = toCheck + (await this.count(site.attempts));
    if (users === 0) warn(`The table ${site.users.name} holds no users. Check --from and the setting table_users.`);

    const origin = originOf(site, this.users, this.credentials);
    const run = { now, site: siteMark(origin.identity), changes: this.report.changes };
    const sync = await Sync.of(origin, target, run.changes, options);
    await sync.survey((count) => progress('Comparing', Math.min(count, users), users));
    // Before any user is written, so that one who registers while the import runs or is stopped takes no old id.
    await target.reserveIds(await this.highestId());
    await sync.carry((done, due) => progress('Syncing', done, due));

    let checked = 0;
    const onChecked = (count: number) => progress('Checking', (checked += count), toCheck);
    const addresses = new SharedAddresses(source, site.users, target);
    await addresses.find(onChecked);
    const queues: CredentialQueue[] = [];
    for (const rows of this.credentials) queues.push(await CredentialQueue.of(rows, this.report, onChecked));

    for (const batches of [this.userBatches(addresses, queues, run), this.attempts ?? []]) {
      for await (const work of batches) {
        for (const settled of await target.batch(work)) this.report.record(...settled);
        progress('Importing', this.report.settled, total);
      }
    }
    return this.report;
  }

  private async *userBatches(addresses: SharedAddresses, queues: CredentialQueue[], run: Run) {
    const batchOf = async (users: SourceUser[]) => {
      const belongings: Belongings[] = [];
      for (const queue of queues) belongings.push({ part: queue.rows.part, rows: await queue.take() });
      return (batch: Batch): Promise<Settled[]> => importUsers(batch, users, belongings, run);
    };
    for await (const page of this.users.pages()) {
      const users: SourceUser[] = [];
      for (const user of page) {
        const keeper = 'email' in user ? addresses.keeperOf(user) : user.id;
        if ('reason' in user) this.report.record('users', user.id, user);
        else if (keeper !== user.id) this.report.record('users', user.id, { reason: 'duplicate', otherId: keeper });
        else users.push(this.noted(user));
        const due = queues.map((queue) => queue.advanceTo(user.id));
        if (due.some((count) => count >= BELONGINGS_IN_BATCH)) yield await batchOf(users.splice(0));
      }
      yield await batchOf(users);
    }
    // What is left belongs to users who no longer exist.
    for (const queue of queues) while (queue.advanceTo(Infinity, BELONGINGS_IN_BATCH) > 0) yield await batchOf([]);
  }

  private noted(user: SourceUser): SourceUser {
    const { warn } = this.reading;
    if (user.createdAt === undefined) warn('Some users have no readable dt. They are dated at the import.');
    if (user.hash === null) warn('Some users have no password. They can choose one through a reset.');
    else this.report.hashes.add(user.hash);
    if (Math.max(Buffer.byteLength(user.profile), Buffer.byteLength(user.metadata)) > UPDATABLE_BYTES) {
      warn(
        'Some users have over 16 kB in extra columns. It is all kept, but each of their requests loads it, ' +
          'and an update of their profile or metadata must bring it under that size.',
      );
    }
    return user;
  }

  /** Other tables may still point at a deleted user's id, so it must never go to somebody else. */
  private async highestId(): Promise<number> {
    const { source, site, warn } = this.reading;
    const highestIn = (table: SourceTable | undefined, name: string) => {
      const column = table?.column(name).sql;
      return table ? source.number(`SELECT MAX(${column}) FROM ${table.sql} WHERE ${column} <= ${LARGEST_ID}`) : 0;
    };
    const issued = await lastIssuedId(source.query, source.engine, site.users);
    const usable = issued !== undefined && issued < LARGEST_ID;
    if (!usable) {
      const problem = issued === undefined ? 'may not be read by this database user' : `is past ${LARGEST_ID}`;
      warn(`The id counter of ${site.users.name} ${problem}. New ids continue after the highest id in use.`);
    }
    const inUse = [await highestIn(site.users, 'id'), await highestIn(site.sessions, 'uid')];
    return Math.max(usable ? issued : 0, ...inUse, await highestIn(site.requests, 'uid'));
  }

  private async count(table: SourceTable | undefined): Promise<number> {
    return table ? this.reading.source.number(`SELECT COUNT(*) FROM ${table.sql}`) : 0;
  }
}
