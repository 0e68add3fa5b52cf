import type { Batch } from '../engine/batch';
import { NumberList } from '../engine/number-list';
import type { Target } from '../engine/target';
import { carryDeletion, carryOver } from './carry';
import type { ChangeList, Fates } from './changes';
import { Judge } from './judge';
import { type Marks, siteMark } from './marks';
import type { Origin, SpoiltUser, TheirUser } from './origin';
import {
  type HeldCredential,
  type OurUser,
  endCredentials,
  importedCredentials,
  ourUsers,
  replaceMarks,
} from './our-users';

/** Few, since the app's requests for these users wait until the commit. */
const CARRIED_TOGETHER = 25;
const [DELETABLE_USERS, DELETABLE_SHARE] = [10, 0.1];

export interface SyncOptions {
  /** Without it, changes are only reported. */
  sync?: boolean;
  maxDeletions?: number;
  /** The app's `audit.enabled`, if that is known. */
  audited?: boolean;
}

/** The source does not look like the site that the users came from. */
export class WrongSourceError extends Error {}

interface Case {
  ours: OurUser;
  theirs: TheirUser | SpoiltUser | undefined;
  /** `theirs`, if that is known to be the same person. */
  same: TheirUser | undefined;
  fates: Fates;
  ended: HeldCredential[];
}

const isDue = ({ fates }: Case) => [...fates.values()].includes('due');

/** Finds what the old site has changed in the users who were imported before, and carries it over. */
export class Sync {
  private readonly due = { deleted: new NumberList(), changed: new NumberList() };
  private dropped?: ReturnType<Origin['dropped']>;

  private constructor(
    private readonly origin: Origin,
    private readonly target: Target,
    private readonly judge: Judge,
    private readonly changes: ChangeList,
    private readonly options: SyncOptions,
  ) {}

  static async of(origin: Origin, target: Target, changes: ChangeList, options: SyncOptions): Promise<Sync> {
    const judge = new Judge(siteMark(origin.identity), await target.auditIsWhole(options.audited));
    return new Sync(origin, target, judge, changes, options);
  }

  /** Compares every imported user, and changes none. Throws if a sync from this source could do harm. */
  async survey(onUsers: (count: number) => void): Promise<void> {
    let [imported, recognised] = [0, 0];
    for await (const ids of this.target.userIds()) {
      const users = await this.target.read((batch) => ourUsers(batch, this.origin, ids));
      if (users.length === 0) continue;
      const compare = await this.comparerFor(users.map(({ id }) => id));
      const marks: [OurUser, Marks | undefined][] = [];
      for (const found of await this.target.read((batch) => compare(batch, users))) {
        const { ours, theirs, same, fates } = found;
        if (same) recognised++;
        if (this.options.sync && isDue(found)) this.due[theirs ? 'changed' : 'deleted'].push(ours.id);
        else this.changes.record(ours.id, fates);
        if (same && !isDue(found)) marks.push([ours, this.judge.marksAfter(same, ours, ours, fates)]);
      }
      await this.target.batch((batch) => replaceMarks(batch, marks));
      onUsers((imported += users.length));
    }
    if (this.options.sync && imported > 0) this.checkSource(imported, recognised);
  }

  /** Deletions come first, since they free addresses. */
  async carry(onUsers: (done: number, total: number) => void): Promise<void> {
    const { deleted, changed } = this.due;
    let done = 0;
    for (const list of [deleted, changed]) {
      for (let start = 0; start < list.length; start += CARRIED_TOGETHER) {
        const ids = list.slice(start, start + CARRIED_TOGETHER);
        const compare = await this.comparerFor(ids);
        // Judged again under the lock, since the app may have changed a user since the survey.
        const work = async (batch: Batch) =>
          this.settle(batch, await compare(batch, await ourUsers(batch, this.origin, ids, true)));
        for (const { ours, fates } of await this.target.batch(work)) this.changes.record(ours.id, fates);
        onUsers((done += ids.length), deleted.length + changed.length);
      }
    }
  }

  private checkSource(imported: number, recognised: number): void {
    const { length } = this.due.deleted;
    const most = this.options.maxDeletions ?? Math.max(DELETABLE_USERS, Math.floor(DELETABLE_SHARE * imported));
    if (recognised === 0) {
      throw new WrongSourceError(
        `The source has none of the ${imported} users who were imported before, so it is empty or another site's.`,
      );
    }
    if (length > most) {
      throw new WrongSourceError(
        `The source lacks ${length} of the ${imported} users who were imported before. A run without --sync lists ` +
          `them. If they really were deleted, give --max-deletions ${length}.`,
      );
    }
  }

  /** Reads the old site now, since work in a transaction may wait for nothing else. */
  private async comparerFor(ids: number[]) {
    const theirUsers = new Map((await this.origin.users(ids)).map((user) => [user.id, user]));
    const isDropped = await (this.dropped ??= this.origin.dropped());
    return async (batch: Batch, users: OurUser[]): Promise<Case[]> => {
      const dropped = (await importedCredentials(batch, ids)).filter(({ part, hash }) => isDropped(part, hash));
      return users.map((ours) => {
        const theirs = theirUsers.get(ours.id);
        const same = theirs && 'email' in theirs && this.judge.isSamePerson(theirs, ours) ? theirs : undefined;
        const fates = this.judge.fatesOf(theirs, ours);
        // Whatever has changed here, a token that the old site has ended must not go on working.
        const ended = same ? dropped.filter(({ userId }) => userId === ours.id) : [];
        for (const { part } of ended) fates.set(part === 'sessions' ? 'logout' : 'key', 'due');
        return { ours, theirs, same, fates, ended };
      });
    };
  }

  private async settle(batch: Batch, cases: Case[]): Promise<Case[]> {
    const wanted = cases.flatMap(({ same, fates }) => (same && fates.get('address') === 'due' ? [same.email] : []));
    const isFreed = (id: number) => !batch.writes && this.changes.synced(id, 'deletion', 'address');
    const taken = new Set((await batch.users('email', wanted)).flatMap(({ id, email }) => (isFreed(id) ? [] : email)));
    for (const { ours, same, fates, ended } of cases) {
      if (same && fates.get('address') === 'due') {
        if (taken.has(same.email)) fates.set('address', 'email_taken');
        taken.add(same.email);
      }
      for (const [change, fate] of fates) if (fate === 'due') fates.set(change, 'synced');
      if (fates.get('deletion') === 'synced') fates.set('deletion', await carryDeletion(batch, ours));
      if (!same) continue;
      await endCredentials(batch, ended);
      const after = await carryOver(batch, same, ours, fates);
      await replaceMarks(batch, [[ours, this.judge.marksAfter(same, ours, after, fates)]]);
    }
    return cases;
  }
}
